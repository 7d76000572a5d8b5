"""The method ir, and its classic entry DCUHRE."""
