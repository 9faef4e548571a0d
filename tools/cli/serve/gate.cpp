#include "cli/serve/gate.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>

#include "rangefold/error.hpp"

namespace rangefold::cli::serve {
namespace {

std::string random_token() {
  std::array<std::uint64_t, 2> bits{};
  if (getentropy(bits.data(), sizeof bits) != 0)
    throw Error(ErrorCode::io, "the system gives no random bytes for a token");
  return fmt::format("{:016x}{:016x}", bits[0], bits[1]);
}

/// Its time does not tell how much of the guess was right.
bool is_secret(std::string_view guess, std::string_view secret) {
  if (guess.size() != secret.size()) return false;
  volatile int difference = 0;
  for (std::size_t at = 0; at < secret.size(); ++at) difference = difference | (guess[at] ^ secret[at]);
  return difference == 0;
}

std::string in_lower_case(std::string text) {
  for (char& byte : text) byte = static_cast<char>(std::tolower(static_cast<unsigned char>(byte)));
  return text;
}

}  // namespace

Gate::Gate(const Listener& listener)
    : token_(random_token()), loopback_host_(listener.is_loopback() ? listener.host() : "") {}

bool Gate::admits_host(const Request& request) const {
  if (loopback_host_.empty() || request.host.empty()) return true;
  const std::size_t last = request.host.find_last_not_of("0123456789");
  const bool has_port = last != std::string::npos && request.host[last] == ':';
  const std::string name = in_lower_case(has_port ? request.host.substr(0, last) : request.host);
  return name == loopback_host_ || name == "localhost" || name == "127.0.0.1" || name == "[::1]";
}

bool Gate::finds_token(const Request& request, const Target& target) const {
  constexpr std::string_view scheme = "bearer ";
  if (in_lower_case(request.authorization).starts_with(scheme) &&
      is_secret(std::string_view(request.authorization).substr(scheme.size()), token_)) {
    return true;
  }
  return std::ranges::any_of(target.parameters, [&](const auto& parameter) {
    return parameter.first == "token" && is_secret(parameter.second, token_);
  });
}

}  // namespace rangefold::cli::serve
