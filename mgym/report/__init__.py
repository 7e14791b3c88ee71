"""Leaderboards: tables, exports and the page."""
