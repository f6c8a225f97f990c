"""Qt views. They show state and emit intents, and hold no rules."""
