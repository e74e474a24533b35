"""The array layer: each hot operation once as an interface, with its implementations."""
