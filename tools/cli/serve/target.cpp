#include "cli/serve/target.hpp"

#include <fmt/format.h>

#include <cctype>
#include <charconv>

#include "cli/output/wording.hpp"

namespace rangefold::cli::serve {
namespace {

std::string form_decoded(std::string_view text) {
  std::string decoded;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char* digits = text.data() + at + 1;
    unsigned char byte = 0;
    if (text[at] == '%' && at + 2 < text.size() &&
        std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2) {
      decoded += static_cast<char>(byte);
      at += 2;
    } else {
      decoded += text[at] == '+' ? ' ' : text[at];
    }
  }
  return decoded;
}

/// What comes before the first `sign`, and what comes after it.
std::pair<std::string_view, std::string_view> cut_at_sign(std::string_view text, char sign) {
  const std::size_t at = text.find(sign);
  return {text.substr(0, at), at == std::string_view::npos ? "" : text.substr(at + 1)};
}

}  // namespace

Target parse_target(std::string_view text) {
  const auto [path, query] = cut_at_sign(text, '?');
  Target target{std::string(path)};
  for (const std::string& parameter : split(query, '&')) {
    const auto [name, value] = cut_at_sign(parameter, '=');
    if (!parameter.empty()) target.parameters.emplace_back(form_decoded(name), form_decoded(value));
  }
  return target;
}

std::string percent_encoded(std::string_view text) {
  std::string encoded;
  for (const unsigned char byte : text) {
    const bool is_plain = std::isalnum(byte) != 0 || byte == '-' || byte == '_' || byte == '.';
    encoded += is_plain ? std::string(1, static_cast<char>(byte)) : fmt::format("%{:02X}", byte);
  }
  return encoded;
}

}  // namespace rangefold::cli::serve
