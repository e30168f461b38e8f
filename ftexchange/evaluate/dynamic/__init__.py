"""Trees with temporal gates, spares, dependencies or restrictions: Markov chains under a static rest."""
