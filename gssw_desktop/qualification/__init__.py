"""Recomputes the reference figures on the user’s computer."""
