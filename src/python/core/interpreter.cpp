#include "core/interpreter.hpp"

#include <chrono>
#include <cstring>
#include <exception>

namespace rangefold::python {
namespace {

/// Taking the GIL can mean waiting for a busy thread, so work takes it no more often than this.
constexpr std::chrono::milliseconds watch_interval{50};

/// What cancelled this thread's work. It waits here while the library unwinds.
thread_local std::exception_ptr cancellation;

class Pace {
 public:
  [[nodiscard]] bool is_due() {
    const auto now = std::chrono::steady_clock::now();
    if (now - last_ < watch_interval) return false;
    last_ = now;
    return true;
  }

 private:
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

class Watcher {
 public:
  explicit Watcher(nb::object report) : report_(std::move(report)) {}
  ~Watcher() {
    const nb::gil_scoped_acquire gil;
    report_.reset();
  }

  bool may_go_on(const Progress& progress) {
    const bool is_news = !report_.is_none() && progress.stage != stage_;
    if (!pace_.is_due() && !is_news) return true;
    stage_ = progress.stage;

    const nb::gil_scoped_acquire gil;
    try {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      if (!report_.is_none()) report_(progress.stage, progress.done, progress.total);
      return true;
    } catch (const nb::python_error&) {
      cancellation = std::current_exception();
      return false;
    }
  }

 private:
  nb::object report_;
  std::string stage_;
  Pace pace_;
};

const char* exception_name(ErrorCode code) {
  switch (code) {
    case ErrorCode::invalid_argument:
      return "ArgumentError";
    case ErrorCode::bad_input:
      return "DataError";
    case ErrorCode::duplicate_id:
      return "DuplicateIdError";
    case ErrorCode::not_found:
      return "NotFoundError";
    case ErrorCode::already_exists:
      return "ExistsError";
    case ErrorCode::permission_denied:
      return "AccessError";
    case ErrorCode::io:
    case ErrorCode::newer_format:
      return "StorageError";
    case ErrorCode::commit_unknown:
      return "CommitUnknownError";
    case ErrorCode::damaged:
      return "DamagedError";
    case ErrorCode::misuse:
      return "StateError";
    default:
      return "Error";
  }
}

void raise_error(const Error& error) {
  if (error.code() == ErrorCode::cancelled && cancellation) {
    std::rethrow_exception(std::exchange(cancellation, nullptr));
  }
  const nb::module_ errors = nb::module_::import_("rangefold.errors");
  const nb::object type = error.code() == ErrorCode::out_of_memory
                              ? nb::borrow(PyExc_MemoryError)
                              : errors.attr(exception_name(error.code()));
  const nb::object exception = type(spelled(error.message()));
  if (error.id()) exception.attr("id") = *error.id();
  if (const std::optional<std::string> id = error.text_id())
    exception.attr("id") = nb::steal(PyUnicode_DecodeUTF8(id->data(), std::ssize(*id), "replace"));
  PyErr_SetObject(type.ptr(), exception.ptr());
}

}  // namespace

nb::str spelled(const Message& message) {
  const std::string text = message.spelled([](const Cure& cure) {
    if (cure.value.empty()) return '`' + cure.option + '`';
    const std::string value = cure.value == "true"    ? "True"
                              : cure.value == "false" ? "False"
                                                      : nb::repr(nb::str(cure.value.c_str())).c_str();
    const std::string argument = cure.option + '=' + value;
    return cure.by_rebuilding ? "`index.rebuild(" + argument + ")`" : argument;
  });
  return nb::steal<nb::str>(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "backslashreplace"));
}

void translate_errors() {
  nb::register_exception_translator([](const std::exception_ptr& thrown, void*) {
    try {
      std::rethrow_exception(thrown);
    } catch (const Error& error) {
      try {
        raise_error(error);
      } catch (nb::python_error& instead) {
        instead.restore();
      }
    }
  });
}

ProgressCallback watch(nb::object report) {
  return [watcher = std::make_shared<Watcher>(std::move(report))](const Progress& progress) {
    return watcher->may_go_on(progress);
  };
}

std::function<void()> interrupt_check() {
  // A consumer's own threads must not wait for the GIL, which the thread that waits for them may hold.
  return [caller = std::this_thread::get_id(), pace = Pace()]() mutable {
    if (std::this_thread::get_id() != caller || !pace.is_due()) return;
    const nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() == 0) return;
    const nb::python_error raised;
    const Error error(ErrorCode::cancelled, std::string("interrupted by ") + raised.what());
    if (raised.matches(PyExc_KeyboardInterrupt)) PyErr_SetInterrupt();
    throw Error(error);
  };
}

}  // namespace rangefold::python
