"""Draws the plots, with pyqtgraph."""
