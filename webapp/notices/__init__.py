"""Tells people and programs of faults that were located unattended: by e-mail, and by webhook."""
