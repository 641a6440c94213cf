"""Node access, signed requests, the outbox and the indexer."""
