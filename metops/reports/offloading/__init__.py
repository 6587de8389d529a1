"""The report of an offloading study."""
