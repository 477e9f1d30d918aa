"""What must be right for "proved" to be true: no files, no prose, no solver."""
