"""How files become a study's recordings, and how they are found and read again."""
