"""Locates faults while nobody is at the desk: files in a folder → arrivals → records → events."""
