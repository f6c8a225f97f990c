"""Building the application: a folder that runs without Python. `python run.py freeze` does it."""
