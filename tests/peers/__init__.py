"""Independent, plain implementations that the product is checked and timed against."""
