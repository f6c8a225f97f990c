"""Template matching on motion: the MNC and MCC classifiers, and the detectors made of them."""
