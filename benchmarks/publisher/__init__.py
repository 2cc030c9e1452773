"""A simulated publisher: an epidemic whose truth is known, published with a random mix of habits."""
