"""The record viewer: any channel of any recording, with or without a line."""
