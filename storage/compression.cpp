#include "storage/compression.hpp"

#include <zstd.h>
#include <zstd_errors.h>

#include <memory>
#include <string>

#include "rangefold/error.hpp"

namespace rangefold::storage {
namespace {

/// This thread's context, made at its first use.
template <class Context, Context* (*Create)(), std::size_t (*Destroy)(Context*)>
Context* zstd_context() {
  thread_local std::unique_ptr<Context, std::size_t (*)(Context*)> context(nullptr, Destroy);
  if (!context) context.reset(Create());
  if (!context) throw Error(ErrorCode::out_of_memory, "no memory is left for zstd");
  return context.get();
}

}  // namespace

void compress(std::span<const std::byte> bytes, int level, std::vector<std::byte>& into) {
  into.resize(compressed_bound(bytes.size()));
  into.resize(compress_into(bytes, level, into));
}

std::size_t compressed_bound(std::size_t size_bytes) {
  return ZSTD_compressBound(size_bytes);
}

std::size_t compress_into(std::span<const std::byte> bytes, int level, std::span<std::byte> into) {
  const std::size_t result = ZSTD_compressCCtx(zstd_context<ZSTD_CCtx, ZSTD_createCCtx, ZSTD_freeCCtx>(),
                                               into.data(), into.size(), bytes.data(), bytes.size(), level);
  if (!ZSTD_isError(result)) return result;
  const bool out_of_memory = ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation;
  throw Error(out_of_memory ? ErrorCode::out_of_memory : ErrorCode::io,
              std::string("cannot compress: ") + ZSTD_getErrorName(result));
}

bool decompress(std::span<const std::byte> frame, std::span<std::byte> into) {
  const std::size_t result = ZSTD_decompressDCtx(zstd_context<ZSTD_DCtx, ZSTD_createDCtx, ZSTD_freeDCtx>(),
                                                 into.data(), into.size(), frame.data(), frame.size());
  return !ZSTD_isError(result) && result == into.size();
}

}  // namespace rangefold::storage
