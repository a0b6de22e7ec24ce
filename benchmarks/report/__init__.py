"""Summarises runs as Markdown and pictures."""
