"""What all text readers share: encodings, numbers and tables."""
