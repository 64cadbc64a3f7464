"""A stepped-wedge trial: its scenario, its design, and what that design achieves."""
