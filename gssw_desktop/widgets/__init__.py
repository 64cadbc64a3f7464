"""Holds the widgets that the tabs are built from."""
