"""Offers the records' documents over IPFS, through a gateway, CAR files and pinning."""
