"""Drained triaxial compression."""
