"""Coaxial impedance matching, verified in full wave."""

__version__ = "0.1.0"
