rangefold_test(format USES rangefold_index rangefold)
