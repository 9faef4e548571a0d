rangefold_add_folders()
