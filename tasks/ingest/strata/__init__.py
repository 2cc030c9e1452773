"""Reading a feed by group: ages, sexes, subtypes or hospitals beside their total."""
