rangefold_test(index USES rangefold)
