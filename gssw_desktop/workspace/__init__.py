"""Holds what the window's parts share: the document and its file, background tasks, settings, dialogs and theme."""
