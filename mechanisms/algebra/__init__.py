"""Exact numbers, polynomials over unknowns, formulas, and the solver."""
