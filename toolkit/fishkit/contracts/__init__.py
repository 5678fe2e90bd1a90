"""What the kernel and plugins exchange. Import these names from `fishkit`."""
