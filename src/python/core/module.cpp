#include "core/bindings.hpp"
#include "core/interpreter.hpp"

NB_MODULE(_core, module) {
  using namespace rangefold::python;
  // Objects that daemon threads or reference cycles hold at exit are no leak of ours.
  nb::set_leak_warnings(false);
  module.attr("version") = RANGEFOLD_VERSION;
  translate_errors();
  bind_options(module);
  bind_boxes(module);
  bind_streams(module);
  bind_reading(module);
  bind_writing(module);
}
