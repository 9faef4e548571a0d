#pragma once

/// What C passes, checked. Each `name` is the parameter's, for the message.

#include <cstddef>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "rangefold/schema.hpp"

namespace rangefold::c_api {

[[noreturn]] void refuse(const std::string& message);

template <class T>
T& required(T* pointer, std::string_view name) {
  if (pointer == nullptr) refuse("`" + std::string(name) + "` is NULL");
  return *pointer;
}

/// Zeroed, as a failure must leave it.
template <class T>
T& output(T* pointer, std::string_view name) {
  return required(pointer, name) = T{};
}

template <class T>
[[nodiscard]] std::span<T> array_of(T* first, std::size_t size, std::string_view name) {
  return {size == 0 ? first : &required(first, name), size};
}

/// Up to its NULL.
[[nodiscard]] std::span<const char* const> list_of(const char* const* first, std::string_view name);

/// Refuses what is not UTF-8.
[[nodiscard]] std::string_view text_of(const char* text, std::string_view name);
[[nodiscard]] std::filesystem::path path_of(const char* path, std::string_view name);
[[nodiscard]] RowId integer_id_of(std::string_view digits);

/// What lies between commas, without the spaces around it.
[[nodiscard]] std::vector<std::string> items_of(std::string_view text);
/// The items of each text, or the whole of one that names a column, with or without a step.
[[nodiscard]] std::vector<std::string> names_of(std::span<const std::string> texts, const Schema& schema);

}  // namespace rangefold::c_api
