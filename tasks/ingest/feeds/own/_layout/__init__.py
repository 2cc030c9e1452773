"""How a table is laid out, told from its values with its headers as hints."""
