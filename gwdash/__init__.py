"""The gwdash dashboard and command."""
