"""What is kept of a verdict: fixtures, certificates and solver queries."""
