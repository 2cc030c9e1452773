"""What the flows are made of: their Prefect tasks, batches and events, and how a command starts one."""
