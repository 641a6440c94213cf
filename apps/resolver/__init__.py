"""Resolves ARKs for the public: redirects, landing pages and inflections such as `?info`."""
