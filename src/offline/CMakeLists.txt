rangefold_layer(offline USES rangefold_index)
