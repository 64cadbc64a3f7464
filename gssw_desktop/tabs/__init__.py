"""Holds the tabs. Each edits the document and redraws when it changes; none knows of another."""
