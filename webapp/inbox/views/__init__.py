"""The desk, and what a person does there."""
