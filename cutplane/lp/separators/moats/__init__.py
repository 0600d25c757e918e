"""Moats: foreseeing the cuts of the next rounds from the reduced costs."""
