"""The model of a machine's errors: its files, its measurement and its compensation."""
