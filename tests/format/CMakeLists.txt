rangefold_test(format USES rangefold)
