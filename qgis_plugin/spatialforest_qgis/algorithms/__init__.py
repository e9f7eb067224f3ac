"""The Processing provider. The ids of its algorithms, parameters and outputs are public."""
