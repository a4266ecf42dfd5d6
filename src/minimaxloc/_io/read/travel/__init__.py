"""Tables of travel times. Their shape decides what they are, and headings only break ties."""
