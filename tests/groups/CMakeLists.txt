rangefold_test(groups USES rangefold_groups rangefold)
