"""Settings that pytest loads before it collects the notebooks."""
