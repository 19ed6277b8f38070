"""The web application and the `faultline` command."""
