"""The choice of bandwidth."""
