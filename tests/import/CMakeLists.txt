rangefold_test(import USES rangefold rangefold_import)
