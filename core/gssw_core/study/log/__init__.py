"""The log of changes that a study keeps once its trial has begun."""
