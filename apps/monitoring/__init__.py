"""Reports the portal's health to probes, to Prometheus and to the public."""
