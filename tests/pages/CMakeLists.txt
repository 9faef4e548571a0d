rangefold_test(pages USES rangefold_pages)
