#pragma once

#include <cstdint>
#include <exception>
#include <memory>
#include <string_view>

#include "import/bytes/source.hpp"

struct XML_ParserStruct;

namespace rangefold::import {

/// Reads one part of a workbook a piece at a time, and tells a subclass what it meets. Names come without the
/// prefix of their namespace.
class XmlReader {
 public:
  explicit XmlReader(std::unique_ptr<Source> bytes);
  XmlReader(const XmlReader&) = delete;
  XmlReader& operator=(const XmlReader&) = delete;
  virtual ~XmlReader();

  /// Returns false at the end. Once failed, it always fails.
  bool read_piece();
  void read_all() {
    while (read_piece()) {
    }
  }

 protected:
  class Attributes {
   public:
    explicit Attributes(const char** pairs) : pairs_(pairs) {}
    /// Empty if it is absent.
    [[nodiscard]] std::string_view operator[](std::string_view name) const;

   private:
    const char** pairs_;
  };

  virtual void begin(std::string_view name, const Attributes& attributes) = 0;
  virtual void end(std::string_view /*name*/) {}
  /// Any part of an element's text.
  virtual void text(std::string_view /*piece*/) {}

 private:
  /// No exception may pass through Expat.
  template <class Step>
  static void heed(void* self, Step&& step);

  std::unique_ptr<Source> bytes_;
  XML_ParserStruct* parser_;
  int depth_ = 0;
  /// Since the last thing that was met.
  std::uint64_t unmet_bytes_ = 0;
  bool has_ended_ = false;
  std::exception_ptr failure_;
};

}  // namespace rangefold::import
