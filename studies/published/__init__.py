"""Figures from published studies."""
