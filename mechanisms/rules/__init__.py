"""What a rule is: the decorator, the `Round` that it is given, and what it may return."""
