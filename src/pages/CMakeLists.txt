rangefold_layer(pages USES rangefold_sort)
