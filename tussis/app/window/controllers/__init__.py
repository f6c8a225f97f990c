"""The window's controllers, each named for the menu item or the panel that it serves."""
