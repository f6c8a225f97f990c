"""Methods that propose coughs, and the files that hold them once trained."""
