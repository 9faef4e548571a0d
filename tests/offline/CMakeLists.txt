rangefold_test(offline USES rangefold_import)
