"""Provides forms that end in a wallet's signature, and the pages that sign and follow a request."""
