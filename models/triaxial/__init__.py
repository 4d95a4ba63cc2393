"""Drained triaxial compression by quadrature."""
