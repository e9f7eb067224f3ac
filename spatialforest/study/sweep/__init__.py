"""Many runs of one study: a grid of settings, draws from ranges, several seeds."""
