"""All lines as one table, with a row for each part: out to a file, and back in through a preview."""
