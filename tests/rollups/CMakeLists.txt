rangefold_test(rollups USES rangefold_index rangefold)
