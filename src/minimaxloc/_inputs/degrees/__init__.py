"""Data that says it is on the globe: recognise it, and tell the caller what to call instead."""
