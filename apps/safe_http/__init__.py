"""Makes every HTTP request that the portal sends to a server that a user has named."""
