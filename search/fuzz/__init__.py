"""Looking for counterexamples on numbers, where proofs do not reach."""
