#include "cli/serve/http.hpp"

#include <fmt/format.h>

#include <array>
#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/parser.hpp>
#include <stdexcept>

#include "cli/serve/limits.hpp"

namespace rangefold::cli::serve {
namespace {

namespace http = boost::beast::http;

constexpr unsigned http_1_1 = 11;
constexpr std::chrono::seconds linger_time{1};

using RequestParser = http::request_parser<http::empty_body>;

/// Gives the parser what it can take of `bytes`, and returns why that is no request, if it is none.
std::string feed(RequestParser& parser, std::string& bytes) {
  boost::beast::error_code failure;
  try {
    bytes.erase(0, parser.put(boost::asio::buffer(bytes), failure));
  } catch (const std::length_error&) {
    return "a header of the request is too long";
  }
  if (failure && failure != http::error::need_more) return "this is not HTTP: " + failure.message();
  return {};
}

}  // namespace

std::optional<Request> Conversation::next_request() {
  if (!goes_on_) {
    socket_->linger(Clock::now() + linger_time);
    return std::nullopt;
  }
  goes_on_ = false;
  wants_body_ = true;

  RequestParser parser;
  parser.header_limit(UINT32_MAX);  // Its limit is for each piece that it is given, and not for the whole.
  std::size_t taken = unread_.size();
  const Clock::time_point deadline = Clock::now() + client_patience;
  std::array<char, std::size_t{16} << 10> arrived{};
  while (true) {
    if (!unread_.empty()) {
      if (std::string fault = feed(parser, unread_); !fault.empty()) return Request{std::move(fault)};
      if (parser.is_header_done()) break;
    }
    const std::size_t size = socket_->receive(arrived, deadline);
    if (size == 0) return std::nullopt;
    taken += size;
    if (taken > max_request_bytes)
      return Request{fmt::format("the limit is {} MiB for a request", max_request_bytes >> 20)};
    unread_.append(arrived.data(), size);
  }

  const auto& message = parser.get();
  knows_chunks_ = message.version() >= http_1_1;
  wants_body_ = message.method() != http::verb::head;
  // A body is never read, so no request can be found after one.
  goes_on_ = knows_chunks_ && parser.keep_alive() && parser.is_done();
  return Request{.method = std::string(message.method_string()),
                 .target = std::string(message.target()),
                 .host = std::string(message[http::field::host]),
                 .authorization = std::string(message[http::field::authorization])};
}

std::string Conversation::spell(const Head& head, std::optional<std::size_t> body_bytes) const {
  const auto status = static_cast<unsigned>(head.status);
  http::response<http::empty_body> message(http::int_to_status(status), http_1_1);
  for (const auto& [name, value] : head.fields) message.set({name.data(), name.size()}, value);
  message.keep_alive(goes_on_);
  body_bytes ? message.content_length(*body_bytes) : message.chunked(knows_chunks_);

  std::string text;
  const http::fields::writer writer(message, http_1_1, status);
  for (const boost::asio::const_buffer piece : writer.get())
    text.append(static_cast<const char*>(piece.data()), piece.size());
  return text;
}

void Conversation::respond(const Head& head, std::string_view body) {
  socket_->send(spell(head, body.size()).append(wants_body_ ? body : ""), client_patience);
}

void Conversation::begin_stream(const Head& head) {
  socket_->send(spell(head, std::nullopt), client_patience);
}

void Conversation::stream(std::string_view bytes) {
  if (bytes.empty() || !wants_body_) return;
  socket_->send(knows_chunks_ ? fmt::format("{:x}\r\n{}\r\n", bytes.size(), bytes) : bytes, client_patience);
}

void Conversation::end_stream() {
  if (knows_chunks_ && wants_body_) socket_->send("0\r\n\r\n", client_patience);
}

}  // namespace rangefold::cli::serve
