"""The public functions. Each prepares a `Problem`, and passes it to a function named `..._of`.

The command prepares its problems from files, and calls those same functions.
"""
