"""What leaves a study: reports, label files and training sets."""
