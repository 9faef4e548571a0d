rangefold_layer(advise USES rangefold_index)
