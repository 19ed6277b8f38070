"""What several methods share: their needs, their choice of station or echo, and their exhibits."""
