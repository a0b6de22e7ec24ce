"""Makes runs and checks them."""
