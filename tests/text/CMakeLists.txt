rangefold_test(text USES rangefold_text)
