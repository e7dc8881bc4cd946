"""Running a rule on unknowns: terms, formulas, the solver and the tracer."""
