"""The classical determinations of Lade's models."""
