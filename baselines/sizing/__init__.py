"""What the sizing methods share, and sizing by playing long episodes."""
