"""Styles and scripts of the page."""
