rangefold_layer(sort USES rangefold_storage rangefold_kernels Threads::Threads)
