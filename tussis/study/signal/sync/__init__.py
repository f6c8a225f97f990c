"""Finding the anchors between sound and motion from the events that they share."""
