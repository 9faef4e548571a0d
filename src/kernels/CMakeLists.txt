rangefold_layer(kernels USES PkgConfig::highway)
# Highway includes kernels.cpp again for each SIMD target, so it cannot share a translation unit.
set_target_properties(rangefold_kernels PROPERTIES UNITY_BUILD OFF)
