rangefold_test(table USES rangefold_analysis)
