"""Every request that the portal makes to a server that a user has named."""
