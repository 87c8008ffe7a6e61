"""Whole pictures and documents, which compute what they show."""
