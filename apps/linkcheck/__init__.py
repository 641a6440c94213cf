"""Link health. These are this portal's own observations, so they stay off the chain."""
