"""The cough report: its page, its charts and its tables."""
