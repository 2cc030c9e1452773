"""gammawatch for Python programs and notebooks."""

__version__ = "1.0.0"
