"""Serves records that list files: finds a file by path or checksum, and makes citable subsets."""
