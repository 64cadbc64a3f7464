"""What the window's parts share: the one document and its file, background tasks, settings, dialogs and the theme."""
