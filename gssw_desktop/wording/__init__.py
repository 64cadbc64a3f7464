"""Holds the sentences, numbers and table columns that the window, command line and reports share. It loads no Qt."""
