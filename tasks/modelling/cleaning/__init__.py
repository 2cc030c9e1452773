"""From a region's published counts to those that the models read."""
