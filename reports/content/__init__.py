"""What each kind of report says, whatever its format."""
