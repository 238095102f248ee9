"""Time: events, the queues that order them, regular ticks and random draws."""
