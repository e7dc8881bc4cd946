"""Loading a rule, and running it on numbers or on unknowns."""
