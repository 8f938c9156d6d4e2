"""The dock panel, in which a plan is reviewed and adjusted on the map."""
