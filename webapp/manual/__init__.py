"""The manual, served from the same Markdown that the repository holds, so that it works with no internet."""
