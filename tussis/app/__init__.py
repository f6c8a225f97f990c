"""The entry point, the commands, the main window, and the work that they share."""
