rangefold_test(index USES rangefold_index)
