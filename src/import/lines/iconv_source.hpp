#pragma once

#include <iconv.h>

#include <string>

#include "import/bytes/buffer.hpp"

namespace rangefold::import {

/// UTF-8 from any encoding that the system knows. An unknown one is ErrorCode::invalid_argument.
class IconvSource : public Source {
 public:
  IconvSource(Buffer bytes, std::string encoding);
  ~IconvSource() override;

  std::size_t read(std::span<char> into) override;
  [[nodiscard]] std::size_t held_bytes() const override { return bytes_.held_bytes(); }

 private:
  Buffer bytes_;
  std::string encoding_;
  iconv_t converter_;
};

/// Lower case and without punctuation: "utf8" for "UTF-8".
[[nodiscard]] std::string bare_encoding_name(std::string_view encoding);

}  // namespace rangefold::import
