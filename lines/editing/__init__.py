"""The line form: from a document to what the form shows, and from what was typed back to a document."""
