"""The resolver's views: ARKs, external identifiers, the home page and files for crawlers."""
