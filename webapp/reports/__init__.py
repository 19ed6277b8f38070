"""The report of an analysis: its words, figures, exports and share links."""
