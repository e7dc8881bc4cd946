"""What the command modules share."""
