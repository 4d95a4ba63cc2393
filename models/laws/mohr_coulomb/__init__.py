"""The Mohr-Coulomb model, and Hardening Soil, which has the same failure envelope."""
