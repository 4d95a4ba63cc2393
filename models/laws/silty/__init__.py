"""Silty sand, after Lee, Kim and Lee (2006): from silt content and density to strength, stiffness and the curve."""
