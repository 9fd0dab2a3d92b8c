"""What stands between a plan and a physical arm. Nothing in toro-sim has run on one."""
