"""Strategies and assertions."""
