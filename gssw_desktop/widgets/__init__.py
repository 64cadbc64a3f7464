"""Widgets that the tabs are built from."""
