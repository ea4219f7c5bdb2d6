"""The catalogue and the samples; README.md gives their sources."""
