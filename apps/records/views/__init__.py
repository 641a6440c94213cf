"""The pages on which a curator deposits, edits, withdraws and transfers records."""
