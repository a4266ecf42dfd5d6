"""Files in and out, for the command line, and the wording and progress that both share.
It may import `_plot` and the layers below."""
