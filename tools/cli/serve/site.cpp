#include "cli/serve/site.hpp"

#include <fmt/format.h>

#include "cli/output/json.hpp"
#include "cli/serve/api.hpp"
#include "cli/serve/limits.hpp"
#include "cli/serve/page.hpp"
#include "rangefold/text.hpp"

namespace rangefold::cli::serve {
namespace {

constexpr std::string_view api_prefix = "/api/";
constexpr std::string_view json_type = "application/json";

/// The page's own files and nothing else. Trusted Types make the browser refuse any text as markup.
constexpr std::string_view content_policy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; "
    "trusted-types 'none'";

Head head_of(Status status, std::string_view media_type) {
  return {status,
          {{"Content-Type", std::string(media_type)},
           {"Content-Security-Policy", std::string(content_policy)},
           {"X-Content-Type-Options", "nosniff"},
           {"Cross-Origin-Resource-Policy", "same-origin"},
           {"Referrer-Policy", "no-referrer"},
           {"Cache-Control", "no-store"}}};
}

void refuse(Conversation& conversation, Status status, std::string_view message) {
  Head head = head_of(status, json_type);
  if (status == Status::unauthorized) head.fields.emplace_back("WWW-Authenticate", "Bearer");
  if (status == Status::method_not_allowed) head.fields.emplace_back("Allow", "GET, HEAD");
  std::string body;
  JsonWriter(body).begin_object().key("error").text(message).end_object();
  conversation.respond(head, body + '\n');
}

/// The snapshot is gone before any of the answer is sent, so a slow client holds none.
std::string answer_in_time(const Site& site, std::string_view name, const Target& target,
                           const Conversation& conversation) {
  const Clock::time_point start = Clock::now();
  // A client may shut its half of the connection and still await a quick answer.
  constexpr std::chrono::seconds grace{1};
  Inquiry inquiry{site.source, site.source.index().read(), site.resources};
  inquiry.resources.progress = [&](const Progress&) {
    const Clock::duration taken = Clock::now() - start;
    return taken < site.time_limit && (taken < grace || !conversation.is_abandoned());
  };

  std::string body;
  Output output([&](std::string_view text) {
    if (body.size() + text.size() > max_answer_bytes) {
      throw usage_error(fmt::format("the limit is {} MiB for an answer: ask for fewer rows or columns",
                                    max_answer_bytes >> 20));
    }
    body += text;
  });
  answer(inquiry, name, target, output);
  output.flush();
  if (!body.ends_with('\n')) body += '\n';
  return body;
}

/// Sets `has_begun` once a failure can no longer be told.
void send_download(const Site& site, const Target& target, Conversation& conversation, bool& has_begun) {
  const std::string& name = site.source.name();
  Head head = head_of(Status::ok, "text/csv; charset=utf-8");
  head.fields.emplace_back("Content-Disposition",
                           fmt::format("attachment; filename*=UTF-8''{}-rows.csv",
                                       percent_encoded(name.substr(0, name.find('.', 1)))));
  Output output([&](std::string_view text) {
    if (!std::exchange(has_begun, true)) conversation.begin_stream(head);
    conversation.stream(text);
  });
  download({site.source, site.source.index().read(), site.resources}, target,
           conversation.wants_body() ? UINT64_MAX : 0, output);
  output.flush();
  conversation.end_stream();
}

void send_data(const Site& site, std::string_view name, const Target& target, Conversation& conversation) {
  bool has_begun = false;
  try {
    if (name == "download") return send_download(site, target, conversation, has_begun);
    if (!is_question(name))
      return refuse(conversation, Status::not_found, "there is no question " + excerpt(name));
    const std::string body = answer_in_time(site, name, target, conversation);
    has_begun = true;
    conversation.respond(head_of(Status::ok, json_type), body);
  } catch (const Error& error) {
    if (has_begun) throw;
    if (error.code() == ErrorCode::cancelled) {
      return refuse(conversation, Status::unavailable,
                    fmt::format("the answer takes over {:g} s; serve --time-limit allows more",
                                site.time_limit.count()));
    }
    const bool is_clients_fault = error.code() == ErrorCode::invalid_argument;
    refuse(conversation, is_clients_fault ? Status::bad_request : Status::internal_error, error.what());
  }
}

}  // namespace

void Site::respond(const Request& request, Conversation& conversation) const {
  if (!request.fault.empty()) return refuse(conversation, Status::bad_request, request.fault);
  if (!gate.admits_host(request))
    return refuse(conversation, Status::forbidden, "this server is not " + excerpt(request.host));
  if (request.method != "GET" && request.method != "HEAD")
    return refuse(conversation, Status::method_not_allowed, "this server only reads: use GET");

  const Target target = parse_target(request.target);
  // The page's files hold no data, and a browser fetches them without the token.
  if (const std::optional<PageFile> file = find_page_file(target.path))
    return conversation.respond(head_of(Status::ok, file->media_type()), file->content);
  if (!target.path.starts_with(api_prefix))
    return refuse(conversation, Status::not_found, "there is nothing at " + excerpt(target.path));
  if (!gate.finds_token(request, target)) {
    return refuse(conversation, Status::unauthorized,
                  "the token is missing or wrong: open the address that rangefold serve printed");
  }
  send_data(*this, std::string_view(target.path).substr(api_prefix.size()), target, conversation);
}

}  // namespace rangefold::cli::serve
