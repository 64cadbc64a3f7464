"""Reading trial data, checking it, and fitting the mixed model."""
