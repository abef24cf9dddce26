"""GW panel regression: each place has an effect of its own, and slopes that its neighbours help to estimate."""
