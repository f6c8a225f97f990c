"""The synthetic demo study, and the sounds and movements that it is made of."""
