"""NC text: writing programs, running them, and reading the logs that they leave."""
