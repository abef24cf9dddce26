"""Mixed models: some terms global, the others local."""
