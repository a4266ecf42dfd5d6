"""Files in and out, for the command line, and the wording and progress that both share."""
