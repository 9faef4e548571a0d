#include "import/workbook/xml.hpp"

#include <expat.h>
#include <fmt/format.h>

#include "import/bytes/limits.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

namespace {

constexpr int xml_piece_bytes = 64 << 10;
/// Expat holds a tag whole, and looks at all of it again for each new piece.
constexpr std::uint64_t max_tag_mebibytes = 2;

std::string_view without_prefix(std::string_view name) {
  return name.substr(name.find(':') + 1);
}

}  // namespace

std::string_view XmlReader::Attributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (without_prefix(pair[0]) == name) return pair[1];
  }
  return {};
}

template <class Step>
void XmlReader::heed(void* self, Step&& step) {
  auto& reader = *static_cast<XmlReader*>(self);
  if (reader.failure_) return;
  reader.unmet_bytes_ = 0;
  try {
    step(reader);
  } catch (...) {
    reader.failure_ = std::current_exception();
    XML_StopParser(reader.parser_, XML_FALSE);
  }
}

XmlReader::XmlReader(std::unique_ptr<Source> bytes)
    : bytes_(std::move(bytes)), parser_(XML_ParserCreate(nullptr)) {
  if (parser_ == nullptr) throw std::bad_alloc();
  XML_SetUserData(parser_, this);
  XML_SetStartElementHandler(parser_, [](void* self, const char* name, const char** pairs) {
    heed(self, [&](XmlReader& reader) {
      if (++reader.depth_ > max_nesting)
        throw Error(ErrorCode::bad_input,
                    fmt::format("the workbook's XML is nested past the limit of {}", max_nesting));
      reader.begin(without_prefix(name), Attributes(pairs));
    });
  });
  XML_SetEndElementHandler(parser_, [](void* self, const char* name) {
    heed(self, [&](XmlReader& reader) {
      --reader.depth_;
      reader.end(without_prefix(name));
    });
  });
  XML_SetCharacterDataHandler(parser_, [](void* self, const char* piece, int size) {
    heed(self, [&](XmlReader& reader) { reader.text({piece, static_cast<std::size_t>(size)}); });
  });
  // Without a document type there are no entities, and so none that expand.
  XML_SetStartDoctypeDeclHandler(parser_, [](void* self, const char*, const char*, const char*, int) {
    heed(self, [](XmlReader&) {
      throw Error(ErrorCode::bad_input, "the workbook's XML declares a document type, which is not read");
    });
  });
}

XmlReader::~XmlReader() {
  XML_ParserFree(parser_);
}

bool XmlReader::read_piece() {
  if (failure_) std::rethrow_exception(failure_);
  if (has_ended_) return false;
  if (unmet_bytes_ > max_tag_mebibytes << 20) {
    throw Error(
        ErrorCode::bad_input,
        fmt::format("a tag of the workbook's XML is longer than the limit of {} MiB", max_tag_mebibytes));
  }
  void* const piece = XML_GetBuffer(parser_, xml_piece_bytes);
  if (piece == nullptr) throw std::bad_alloc();
  const std::size_t size = bytes_->read({static_cast<char*>(piece), xml_piece_bytes});
  unmet_bytes_ += size;
  has_ended_ = size == 0;
  if (XML_ParseBuffer(parser_, static_cast<int>(size), has_ended_ ? 1 : 0) == XML_STATUS_ERROR && !failure_) {
    failure_ = std::make_exception_ptr(
        Error(ErrorCode::bad_input,
              fmt::format("the workbook's XML is damaged: {}", XML_ErrorString(XML_GetErrorCode(parser_)))));
  }
  // What came before a failure is used first.
  return !has_ended_ || failure_;
}

}  // namespace rangefold::import
