rangefold_test(storage USES rangefold_storage)
