"""Speed, measured beside two other ways to prove the same claims. Run `make benchmark`."""
