"""Units, files, errors and versions."""
