"""The HTTP gateway. It reads users' files and calls the services; it holds no metrology."""
