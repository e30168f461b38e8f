"""Trees without dynamic gates: modules, evaluated bottom-up or through BDDs."""
