#include "import/bytes/decompress.hpp"

#include <bzlib.h>
#include <fmt/format.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <bit>
#include <new>

#include "rangefold/error.hpp"

namespace rangefold::import {
namespace {

std::string window_fault(std::size_t limit_bytes) {
  return fmt::format("needs a window above the limit of {} MiB; raise {}, or unpack it first",
                     limit_bytes >> 20, mention("memory"));
}

/// What the formats share: feeding the library until it yields, and telling an end from a cut.
class Decompressor : public Source {
 public:
  Decompressor(Buffer packed, std::string_view format, bool is_growth_limited = false)
      : packed_(std::move(packed)), format_(format), is_growth_limited_(is_growth_limited) {}

  std::size_t read(std::span<char> into) final {
    while (fault_.empty()) {
      if (is_between_members_ && !find_member()) return 0;
      const Step step = advance(packed_.view(), into);
      packed_.consume(step.bytes_read);
      bytes_read_ += step.bytes_read;
      bytes_written_ += step.bytes_written;
      if (is_growth_limited_) require_modest_growth(bytes_read_, bytes_written_);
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
  bool is_growth_limited_;
  std::uint64_t bytes_read_ = 0;
  std::uint64_t bytes_written_ = 0;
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
      step.fault = window_fault(std::size_t{1} << window_log_);
    } else if (ZSTD_isError(status) != 0) {
      step.fault = fmt::format("is damaged: {}", ZSTD_getErrorName(status));
    }
    return step;
  }

  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
  int window_log_ = 0;
};

class Bzip2Source : public Decompressor {
 public:
  explicit Bzip2Source(Buffer packed) : Decompressor(std::move(packed), "bzip2", true) { begin_member(); }
  ~Bzip2Source() override { BZ2_bzDecompressEnd(&stream_); }

  [[nodiscard]] std::size_t held_bytes() const override {
    return Decompressor::held_bytes() + (std::size_t{4} << 20);
  }

 private:
  void begin_member() {
    if (BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK) throw std::bad_alloc();
  }

  Step advance(std::string_view packed, std::span<char> into) override {
    stream_.next_in = const_cast<char*>(packed.data());
    stream_.avail_in = static_cast<unsigned>(packed.size());
    stream_.next_out = into.data();
    stream_.avail_out = static_cast<unsigned>(into.size());
    const int status = BZ2_bzDecompress(&stream_);
    if (status == BZ_MEM_ERROR) throw std::bad_alloc();
    Step step{packed.size() - stream_.avail_in, into.size() - stream_.avail_out, status == BZ_STREAM_END};
    if (step.ends_member) {
      BZ2_bzDecompressEnd(&stream_);
      begin_member();
    } else if (status != BZ_OK) {
      step.fault = "is damaged";
    }
    return step;
  }

  bz_stream stream_{};
};

class XzSource : public Decompressor {
 public:
  XzSource(Buffer packed, std::size_t max_window_bytes)
      : Decompressor(std::move(packed), "xz", true), max_window_bytes_(max_window_bytes) {
    begin_member();
  }
  ~XzSource() override { lzma_end(&stream_); }

  [[nodiscard]] std::size_t held_bytes() const override {
    return Decompressor::held_bytes() + lzma_memusage(&stream_);
  }

 private:
  void begin_member() {
    constexpr std::size_t bytes_beside_window = std::size_t{1} << 20;
    if (lzma_stream_decoder(&stream_, max_window_bytes_ + bytes_beside_window, 0) != LZMA_OK)
      throw std::bad_alloc();
  }

  Step advance(std::string_view packed, std::span<char> into) override {
    stream_.next_in = reinterpret_cast<const std::uint8_t*>(packed.data());
    stream_.avail_in = packed.size();
    stream_.next_out = reinterpret_cast<std::uint8_t*>(into.data());
    stream_.avail_out = into.size();
    const lzma_ret status = lzma_code(&stream_, LZMA_RUN);
    if (status == LZMA_MEM_ERROR) throw std::bad_alloc();
    Step step{packed.size() - stream_.avail_in, into.size() - stream_.avail_out, status == LZMA_STREAM_END};
    if (step.ends_member) {
      begin_member();
    } else if (status == LZMA_MEMLIMIT_ERROR) {
      step.fault = window_fault(max_window_bytes_);
    } else if (status != LZMA_OK && status != LZMA_BUF_ERROR) {
      step.fault = "is damaged";
    }
    return step;
  }

  std::size_t max_window_bytes_;
  lzma_stream stream_{};
};

enum class Compression : std::uint8_t { none, gzip, zstd, bzip2, xz };

Compression compression_of(std::string_view head) {
  if (head.starts_with("\x1F\x8B")) return Compression::gzip;
  if (head.starts_with("\xFD\x37zXZ")) return Compression::xz;
  if (head.size() >= 10 && head.starts_with("BZh") &&
      (head.substr(4, 6) == "1AY&SY" || head.substr(4, 6) == "\x17rE8P\x90"))
    return Compression::bzip2;
  // Parallel compressors begin with a skippable frame.
  const bool is_skippable =
      head.size() >= 4 && (head[0] & 0xF0) == 0x50 && head.substr(1, 3) == "\x2A\x4D\x18";
  return is_skippable || head.starts_with("\x28\xB5\x2F\xFD") ? Compression::zstd : Compression::none;
}

}  // namespace

bool is_compressed(std::string_view head) {
  return compression_of(head) != Compression::none;
}

Buffer decompressed(Buffer bytes, std::size_t max_window_bytes) {
  for (int layers = 0; is_compressed(bytes.head()); ++layers) {
    if (layers == max_layers) {
      throw Error(ErrorCode::bad_input,
                  fmt::format("it is compressed more often than the limit of {} times", max_layers));
    }
    switch (compression_of(bytes.head())) {
      case Compression::gzip:
        bytes = Buffer(std::make_unique<GzipSource>(std::move(bytes)));
        break;
      case Compression::bzip2:
        bytes = Buffer(std::make_unique<Bzip2Source>(std::move(bytes)));
        break;
      case Compression::xz:
        bytes = Buffer(std::make_unique<XzSource>(std::move(bytes), max_window_bytes));
        break;
      default:
        bytes = Buffer(std::make_unique<ZstdSource>(std::move(bytes), max_window_bytes));
    }
  }
  return bytes;
}

void require_modest_growth(std::uint64_t packed_bytes, std::uint64_t unpacked_bytes) {
  if (unpacked_bytes <= (free_unpacked_mebibytes << 20) + max_unpacking_factor * packed_bytes) return;
  throw Error(
      ErrorCode::bad_input,
      fmt::format("it unpacks to more than the limit of {} MiB and {} times its size; if it is sound, "
                  "unpack it first",
                  free_unpacked_mebibytes, max_unpacking_factor));
}

}  // namespace rangefold::import
