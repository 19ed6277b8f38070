"""The event pages."""
