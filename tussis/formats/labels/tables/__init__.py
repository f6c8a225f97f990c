"""What the columns of a table of labels mean, whichever format the table came in."""
