"""The web application and the `faultline` command."""

__version__ = "0.1.0"
