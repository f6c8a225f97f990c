"""How a study is kept: its database, history, backups, and the files that it points at."""
