"""Constitutive equations, and nothing else."""
