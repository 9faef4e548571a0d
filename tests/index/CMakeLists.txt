rangefold_test(index USES rangefold_index rangefold)
# The longest under a sanitizer, so it starts first.
set_tests_properties(index PROPERTIES COST 90)
