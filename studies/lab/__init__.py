"""Reading laboratory files."""
