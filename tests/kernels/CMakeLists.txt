rangefold_test(kernels USES rangefold_kernels)
