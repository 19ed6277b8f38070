"""One verdict from all the estimates. docs/verdict.md states the rule."""
