"""Questions about all mechanisms as a game: an adversary offers each item, and the mechanism names its owner."""
