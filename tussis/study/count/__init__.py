"""How a day is counted: by episodes, by doubtful sounds, and by a random check of the rest."""
