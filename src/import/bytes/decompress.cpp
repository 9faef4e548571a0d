#include "import/bytes/decompress.hpp"

#include <fmt/format.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <bit>
#include <new>

#include "rangefold/error.hpp"

namespace rangefold::import {
namespace {

constexpr int max_compression_layers = 3;

/// What gzip and zstd share: feeding the library until it yields, and telling an end from a cut.
class Decompressor : public Source {
 public:
  Decompressor(Buffer packed, std::string_view format) : packed_(std::move(packed)), format_(format) {}

  std::size_t read(std::span<char> into) final {
    while (fault_.empty()) {
      if (is_between_members_ && !find_member()) return 0;
      const Step step = advance(packed_.view(), into);
      packed_.consume(step.bytes_read);
      is_between_members_ = step.ends_member;
      fault_ = step.fault;
      if (step.bytes_written != 0) return step.bytes_written;
      if (fault_.empty() && !step.ends_member && !packed_.has(0)) fault_ = "is cut off";
    }
    throw Error(ErrorCode::bad_input, fmt::format("the {} data {}", format_, fault_));
  }

  [[nodiscard]] std::size_t held_bytes() const override { return packed_.held_bytes(); }

 protected:
  struct Step {
    std::size_t bytes_read = 0;
    std::size_t bytes_written = 0;
    bool ends_member = false;
    std::string fault;
  };
  virtual Step advance(std::string_view packed, std::span<char> into) = 0;

 private:
  /// Tapes and some archivers pad with zeros.
  bool find_member() {
    while (packed_.has(0) && packed_[0] == '\0') packed_.consume(1);
    return packed_.has(0);
  }

  Buffer packed_;
  std::string_view format_;
  bool is_between_members_ = true;
  std::string fault_;
};

class GzipSource : public Decompressor {
 public:
  explicit GzipSource(Buffer packed) : Decompressor(std::move(packed), "gzip") {
    constexpr int gzip_wrapper = 16;
    if (inflateInit2(&stream_, MAX_WBITS + gzip_wrapper) != Z_OK) throw std::bad_alloc();
  }
  ~GzipSource() override { inflateEnd(&stream_); }

 private:
  Step advance(std::string_view packed, std::span<char> into) override {
    stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
    stream_.avail_in = static_cast<uInt>(packed.size());
    stream_.next_out = reinterpret_cast<Bytef*>(into.data());
    stream_.avail_out = static_cast<uInt>(into.size());
    const int status = inflate(&stream_, Z_NO_FLUSH);

    Step step{packed.size() - stream_.avail_in, into.size() - stream_.avail_out, status == Z_STREAM_END};
    if (step.ends_member) {
      inflateReset(&stream_);
    } else if (status != Z_OK && status != Z_BUF_ERROR) {
      step.fault = fmt::format("is damaged: {}", stream_.msg != nullptr ? stream_.msg : zError(status));
    }
    return step;
  }

  z_stream stream_{};
};

class ZstdSource : public Decompressor {
 public:
  ZstdSource(Buffer packed, std::size_t max_window_bytes) : Decompressor(std::move(packed), "zstd") {
    if (!context_) throw std::bad_alloc();
    const ZSTD_bounds bounds = ZSTD_dParam_getBounds(ZSTD_d_windowLogMax);
    window_log_ = std::clamp<int>(std::bit_width(max_window_bytes) - 1, bounds.lowerBound, bounds.upperBound);
    ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax, window_log_);
  }

  [[nodiscard]] std::size_t held_bytes() const override {
    return Decompressor::held_bytes() + ZSTD_sizeof_DCtx(context_.get());
  }

 private:
  Step advance(std::string_view packed, std::span<char> into) override {
    ZSTD_inBuffer in{packed.data(), packed.size(), 0};
    ZSTD_outBuffer out{into.data(), into.size(), 0};
    const std::size_t status = ZSTD_decompressStream(context_.get(), &out, &in);

    Step step{in.pos, out.pos, status == 0};
    if (ZSTD_getErrorCode(status) == ZSTD_error_memory_allocation) throw std::bad_alloc();
    if (ZSTD_getErrorCode(status) == ZSTD_error_frameParameter_windowTooLarge) {
      step.fault = fmt::format("needs a window above the limit of {} MiB; raise --memory, or unpack it first",
                               std::size_t{1} << window_log_ >> 20);
    } else if (ZSTD_isError(status) != 0) {
      step.fault = fmt::format("is damaged: {}", ZSTD_getErrorName(status));
    }
    return step;
  }

  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
  int window_log_ = 0;
};

bool is_zstd(std::string_view head) {
  // Parallel compressors begin with a skippable frame.
  const bool is_skippable =
      head.size() >= 4 && (head[0] & 0xF0) == 0x50 && head.substr(1, 3) == "\x2A\x4D\x18";
  return is_skippable || head.starts_with("\x28\xB5\x2F\xFD");
}

}  // namespace

Buffer decompressed(Buffer bytes, std::size_t max_window_bytes) {
  for (int layers = 0;; ++layers) {
    const bool is_gzip = bytes.head().starts_with("\x1F\x8B");
    if (!is_gzip && !is_zstd(bytes.head())) return bytes;
    if (layers == max_compression_layers) {
      throw Error(ErrorCode::bad_input, fmt::format("it is compressed more often than the limit of {} times",
                                                    max_compression_layers));
    }
    if (is_gzip) {
      bytes = Buffer(std::make_unique<GzipSource>(std::move(bytes)));
    } else {
      bytes = Buffer(std::make_unique<ZstdSource>(std::move(bytes), max_window_bytes));
    }
  }
}

}  // namespace rangefold::import
