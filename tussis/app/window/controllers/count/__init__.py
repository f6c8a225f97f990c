"""Count: `flow` leads through the steps, and each step has a module."""
