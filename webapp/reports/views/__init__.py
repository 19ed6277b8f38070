"""The views of a report. Each that only reads serves both its signed-in route and its share link."""
