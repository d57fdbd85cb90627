"""Tables, tests, plots and the report, made from the store alone."""
