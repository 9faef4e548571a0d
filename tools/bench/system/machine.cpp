#include "system/machine.hpp"

#include <fmt/format.h>
#include <hwy/targets.h>
#include <sys/utsname.h>

#include <fstream>
#include <thread>

namespace bench {
namespace {

#ifdef __clang__
constexpr std::string_view compiler = __VERSION__;
#else
constexpr std::string_view compiler = "GCC " __VERSION__;
#endif

std::string reported_text(const std::filesystem::path& file, std::string_view field) {
  std::ifstream input(file);
  for (std::string line; std::getline(input, line);) {
    const std::size_t start = line.find_first_not_of(": \t", field.size());
    if (line.starts_with(field) && start != std::string::npos) return line.substr(start);
  }
  return {};
}

}  // namespace

std::uint64_t reported_bytes(const std::filesystem::path& file, std::string_view field) {
  const std::string kibibytes = reported_text(file, field);
  return kibibytes.empty() ? 0 : std::stoull(kibibytes) * 1024;
}

std::uint64_t ram_bytes() {
  return reported_bytes("/proc/meminfo", "MemTotal");
}

std::string describe_machine() {
  utsname system{};
  uname(&system);
  const std::string model = reported_text("/proc/cpuinfo", "model name");
  return fmt::format("{}, {} cores, {:.0f} GiB of RAM, {} {}, {}", model.empty() ? system.machine : model,
                     std::thread::hardware_concurrency(), static_cast<double>(ram_bytes()) / 0x1p30,
                     system.sysname, system.release, compiler);
}

std::string simd_target() {
  return hwy::TargetName(hwy::SupportedAndGeneratedTargets().front());
}

void cap_simd_at_avx2() {
  // Better targets have lower bits.
  hwy::DisableTargets(HWY_AVX2 - 1);
}

}  // namespace bench
