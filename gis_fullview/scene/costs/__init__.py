"""What a plan costs, with a module for each kind of cost."""
