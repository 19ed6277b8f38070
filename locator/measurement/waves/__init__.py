"""One fast record to its first front and its echoes."""
