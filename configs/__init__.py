"""Sites, tasks and agents as commented YAML, with the plans and bounds that tasks ship."""
