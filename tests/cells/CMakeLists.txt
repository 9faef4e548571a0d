rangefold_test(cells USES rangefold_cells)
