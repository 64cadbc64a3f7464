"""The search over m, allocation and boundaries."""
