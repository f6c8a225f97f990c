"""The main window, and the controllers that turn its intents into edits."""
