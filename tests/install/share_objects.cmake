# Included into rangefold where it is a subproject. ccache tells objects apart by their paths relative to the
# compiler's folder, so the compiler runs in rangefold's build folder, as it does in a build of its own.
set(CMAKE_CXX_COMPILER_LAUNCHER env --chdir=${PROJECT_BINARY_DIR} ccache)
