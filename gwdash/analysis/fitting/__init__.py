"""The only caller of the engine's fits."""
