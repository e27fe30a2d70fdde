"""All that knows a Doc: the component, its extensions, corpus readers and the scorer."""
