"""Making, changing and questioning a plant's plans on the page."""
