"""What a model found, which of it is undecided, and how it compares with the marks."""
