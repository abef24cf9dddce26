"""Array types, batched linear algebra, fixed points and parallel tasks."""
