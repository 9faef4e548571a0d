rangefold_layer(row_tree USES rangefold_pages)
