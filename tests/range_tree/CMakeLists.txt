rangefold_test(range_tree USES rangefold_index)
