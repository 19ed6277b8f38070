"""Stations against each other: one clock, wiring mistakes, the fault's direction and its type."""
