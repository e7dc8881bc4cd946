"""What a mechanism does on one real instance."""
