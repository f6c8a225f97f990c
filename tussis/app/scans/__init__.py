"""How scans are run: of a study or of loose files, on this computer or on a cluster."""
