"""Lets the consortium's governors make proposals and approve each other's."""
