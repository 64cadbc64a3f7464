"""Turns plots, diagrams and tables into files and clipboard contents."""
