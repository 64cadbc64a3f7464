"""Holds the main window: its start-up, its menus and its row of tabs."""
