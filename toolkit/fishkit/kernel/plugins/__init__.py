"""What is installed: the extension points, each plugin, and its keys."""
