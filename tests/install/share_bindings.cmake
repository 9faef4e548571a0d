# Included into a build by pip, whose own copy of nanobind lies at a new path each time. With that of the first build,
# at the same relative path, ccache serves one route's bindings to the next.
# The wheel's route does without this.
file(CREATE_LINK ${FIRST_BUILD}/venv ${PROJECT_BINARY_DIR}/venv SYMBOLIC)
file(GLOB nanobind_DIR ${PROJECT_BINARY_DIR}/venv/lib/*/site-packages/nanobind/cmake)
# Likewise its copy of pyarrow, for the module that reads Parquet.
file(GLOB RANGEFOLD_PYARROW ${PROJECT_BINARY_DIR}/venv/lib/*/site-packages/pyarrow)
set(RANGEFOLD_PYARROW ${RANGEFOLD_PYARROW} CACHE PATH "")
