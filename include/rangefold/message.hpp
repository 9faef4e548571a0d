#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace rangefold {

/// An option that a message points to. The library knows no flags: each front end spells these its own way.
struct Cure {
  /// As the structs of options name it: "skip_bad", "date_order", "keys"...
  std::string option;
  /// Empty where the choice is the user's. A switch is "true" or "false".
  std::string value = {};
  /// It is an option of a rebuild of the index, and not of the call that failed.
  bool by_rebuilding = false;

  bool operator==(const Cure&) const = default;
};

/// A sentence that may mention options.
class Message {
 public:
  using Speller = std::function<std::string(const Cure&)>;

  /// `marked` is text, among which may be what mention() and marked() return.
  explicit Message(std::string marked) : marked_(std::move(marked)) {}

  /// For putting this message into a longer one.
  [[nodiscard]] const std::string& marked() const { return marked_; }

  /// With each option as `speller` writes it.
  [[nodiscard]] std::string spelled(const Speller& speller) const {
    std::string text;
    std::string_view rest = marked_;
    while (true) {
      const std::size_t begin = rest.find(opening);
      const std::size_t end = rest.find(closing, begin);
      if (end == std::string_view::npos) return text.append(rest);
      text.append(rest.substr(0, begin))
          .append(speller(cure_in(rest.substr(begin + opening.size(), end - begin - opening.size()))));
      rest.remove_prefix(end + closing.size());
    }
  }

  /// With each option as C++ names it: `skip_bad=true`.
  [[nodiscard]] std::string text() const {
    return spelled([](const Cure& cure) {
      return (cure.by_rebuilding ? "a rebuild with `" : "`") + cure.option +
             (cure.value.empty() ? "" : "=" + cure.value) + "`";
    });
  }

  /// The options that it mentions, in order.
  [[nodiscard]] std::vector<Cure> cures() const {
    std::vector<Cure> all;
    static_cast<void>(spelled([&](const Cure& cure) { return all.emplace_back(cure).option; }));
    return all;
  }

  /// Stands for the option within a marked message. Users' text in the value must be printable.
  [[nodiscard]] static std::string mention(const Cure& cure) {
    return std::string(opening) + (cure.by_rebuilding ? "!" : "") + cure.option + '=' + cure.value +
           std::string(closing);
  }

 private:
  // Users' text is escaped before it enters a message, so it cannot hold these.
  static constexpr std::string_view opening = "\x02{";
  static constexpr std::string_view closing = "}\x03";

  static Cure cure_in(std::string_view mark) {
    const bool by_rebuilding = mark.starts_with('!');
    mark.remove_prefix(by_rebuilding ? 1 : 0);
    const std::size_t sign = std::min(mark.find('='), mark.size());
    return {std::string(mark.substr(0, sign)), std::string(mark.substr(std::min(sign + 1, mark.size()))),
            by_rebuilding};
  }

  std::string marked_;
};

/// Short for Message::mention.
[[nodiscard]] inline std::string mention(std::string_view option, std::string_view value = {}) {
  return Message::mention({std::string(option), std::string(value)});
}
/// The same for a switch that is on.
[[nodiscard]] inline std::string mention_switch(std::string_view option) {
  return mention(option, "true");
}

}  // namespace rangefold
