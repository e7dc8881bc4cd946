"""Instances, domains, allocations and trades."""
