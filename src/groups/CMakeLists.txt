rangefold_layer(groups USES rangefold_index)
