"""Analyses: their rows, their queue, and the workers that run them."""
