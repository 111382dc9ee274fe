"""Stored runs become tables and figures, and those become formats."""
