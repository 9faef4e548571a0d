rangefold_layer(index USES rangefold_table)
