rangefold_test(sort USES rangefold_sort)
