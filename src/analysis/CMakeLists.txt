rangefold_layer(analysis USES rangefold_groups)
