"""Sentences, numbers and table columns, which the window, the command line and the reports share. No Qt."""
