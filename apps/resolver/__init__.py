"""The public side: redirects, inflections and landing pages."""
