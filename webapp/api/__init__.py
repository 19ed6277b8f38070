"""The REST API. It calls the same functions as the pages, and speaks in the documents of `locator`."""
