"""What was recorded: sound, motion, the map between their clocks, and their gaps."""
