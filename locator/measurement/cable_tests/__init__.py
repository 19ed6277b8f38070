"""Signals from tests on a dead cable: a test set's steady phasors, and a reflectometer's echoes."""
