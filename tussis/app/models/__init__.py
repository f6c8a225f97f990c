"""How a study's models are trained, compared, kept and used."""
