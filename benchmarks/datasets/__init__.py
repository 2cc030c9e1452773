"""Makes the `weekly/` and `hub/` folders of the public data from the publishers' and hubs' repositories."""
