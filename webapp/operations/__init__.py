"""Running a server: its health, its error pages, and backups."""
