"""What is understood from laboratory files."""
