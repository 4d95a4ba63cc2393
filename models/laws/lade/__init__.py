"""Lade's models for frictional soil."""
