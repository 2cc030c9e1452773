"""The built-in feeds. Each is one `Publisher`, in the module of its agency."""
