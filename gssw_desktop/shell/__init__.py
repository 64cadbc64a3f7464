"""The main window: start-up, the menus, and the row of tabs."""
