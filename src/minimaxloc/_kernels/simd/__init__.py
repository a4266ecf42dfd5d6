"""The vector loops, and the choice of an instruction set. It imports no other kernel."""
