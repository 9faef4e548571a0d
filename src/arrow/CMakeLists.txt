rangefold_layer(arrow USES rangefold_index)
