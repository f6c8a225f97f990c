"""What detectors learn from: labelled recordings, held-out parts and training sets."""
